// Rows that fix their unknown on their own: identity rows, huge penalties, and the unknowns of the option `fixed`.
import { type Csr, csr, find } from '../matrix/csr.js';
import type { Properties } from '../matrix/properties.js';
import { invalidOption } from '../schema.js';

/** A sweep gains twelve digits on rows that are this dominant, so this many span the whole range of f64. */
const MOST_SWEEPS = 52;

/** Sets the unknowns of x that their own rows fix. Such rows may depend on each other, so it sweeps until they rest. */
export function solveDirichletRows<X extends { [i: number]: number }>(
  { entries, properties }: { readonly entries: Csr; readonly properties: Properties },
  x: X,
  b: ArrayLike<number>,
): X {
  const { rowPtr, colIdx, values } = entries;
  for (let sweep = 0, hasMoved = true; hasMoved && sweep < MOST_SWEEPS; sweep++) {
    hasMoved = false;
    for (const i of properties.dirichlet) {
      const before = x[i];
      let rest = b[i];
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (colIdx[k] !== i) rest -= values[k] * x[colIdx[k]];
      x[i] = rest / values[find(entries, i, i)];
      hasMoved ||= x[i] !== before;
    }
  }
  return x;
}

/** 1 for each unknown that is fixed. Absent if none is. */
export function markFixed(fixed: ArrayLike<number>, rows: number): Uint8Array | undefined {
  if (fixed.length === 0) return undefined;
  if (rows > 2 && fixed.length === rows && Array.prototype.every.call(fixed, (index) => index <= 1))
    throw invalidOption(
      'Option fixed has a 0 or a 1 for each unknown, like a mask, but it takes the indices of the fixed unknowns. Give [...mask.keys()].filter((i) => mask[i]).',
    );
  const isFixed = new Uint8Array(rows);
  for (let k = 0; k < fixed.length; k++) {
    if (fixed[k] >= rows)
      throw invalidOption(`Option fixed[${k}] is ${fixed[k]}, but the matrix has ${rows} rows, numbered from 0.`);
    isFixed[fixed[k]] = 1;
  }
  return isFixed;
}

/**
 * A with identity rows for the fixed unknowns. Their columns stay, to carry the prescribed values to the other rows.
 * That costs no symmetry: a correction is zero on those unknowns, so an iteration sees only the other rows and columns.
 */
export function withIdentityRows(A: Csr, isFixed: Uint8Array): Csr {
  const complete = withDiagonal(A, isFixed);
  const { rows, rowPtr, colIdx } = complete;
  const values = complete.values.slice();
  for (let i = 0; i < rows; i++) {
    if (isFixed[i]) for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) values[k] = Number(colIdx[k] === i);
  }
  return csr(complete, values);
}

/** A, with a stored zero on the diagonal of each chosen row that has no entry there. */
function withDiagonal(A: Csr, isChosen: Uint8Array): Csr {
  const isMissing = isChosen.map((chosen, i) => Number(chosen && find(A, i, i) < 0));
  const missing = isMissing.reduce((count, flag) => count + flag, 0);
  if (missing === 0) return A;
  const rowPtr = new Int32Array(A.rows + 1);
  const colIdx = new Int32Array(A.colIdx.length + missing);
  const values = new Float64Array(colIdx.length);
  for (let i = 0, to = 0; i < A.rows; i++) {
    let isDue = isMissing[i] === 1;
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++, to++) {
      if (isDue && A.colIdx[k] > i) {
        colIdx[to++] = i;
        isDue = false;
      }
      colIdx[to] = A.colIdx[k];
      values[to] = A.values[k];
    }
    if (isDue) colIdx[to++] = i;
    rowPtr[i + 1] = to;
  }
  return csr({ ...A, rowPtr, colIdx }, values);
}
