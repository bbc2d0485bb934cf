// Finds a saddle point's constraints, and a border of dense rows and columns, from a scalar matrix alone.
import { type Csr, columnLengths, diagonal, entryOf } from '../../matrix/csr.js';
import type { Properties } from '../../matrix/properties.js';
import { withScratch } from '../../wasm/scope.js';
import { rowLength, subset } from './blocks.js';

export interface Constraints {
  /** A border is dense rows and columns alone. A saddle point may have some of those too. */
  readonly kind: 'saddle' | 'border';
  /** Ascending. */
  readonly constraints: Int32Array;
}

/** Each unknown of a border costs a cycle at set-up, and a stored vector. */
export const MAX_BORDER = 32;
/** A dense row is this many times as long as any other. The hubs of a network tail off with no such gap. */
const DENSE_GAP = 4;
/** A definite matrix has |a_ij| < sqrt(a_ii a_jj). Convection that multigrid can bear stays within this many times that. */
const MAX_COUPLING = 2;
const ROUNDING = 1e-6;
/** A constraint's row and column are parallel, but for weights and boundary terms. This is the least cosine. */
const LEAST_ALIGNMENT = 0.5;
/** The share of constraints that may be out of line, such as those that hold only prescribed unknowns. */
export const ODD_SHARE = 0.02;

/** The unknowns whose row or column is dense, if they are few and stand apart from all others. */
export function denseUnknowns(K: Csr, { asymmetry, longestRow }: Properties): Int32Array {
  const { rows, colIdx } = K;
  // One side of a plane mesh counts as dense.
  const least = Math.max(Math.sqrt(rows) / 2, (DENSE_GAP * colIdx.length) / rows);
  if (!asymmetry && longestRow <= least) return new Int32Array(0);
  return withScratch(() => {
    const lengths = columnLengths(K);
    const dense: number[] = [];
    let [shortest, longestOther] = [rows, 0];
    for (let i = 0; i < rows; i++) {
      const length = Math.max(lengths[i], rowLength(K, i));
      if (length > least) {
        dense.push(i);
        shortest = Math.min(shortest, length);
      } else longestOther = Math.max(longestOther, length);
    }
    return Int32Array.from(dense.length <= MAX_BORDER && shortest >= DENSE_GAP * longestOther ? dense : []);
  });
}

/** 1 for each dense unknown, and each whose diagonal is zero or has the rarer sign. Dirichlet rows have no say. */
export function markConstraints(K: Csr, { dirichlet }: Properties, dense: Int32Array): Uint8Array {
  const signs = diagonal(K).map(Math.sign);
  for (const i of dirichlet) signs[i] = 0;
  const usual = signs.reduce((a, b) => a + b, 0) < 0 ? -1 : 1;
  const marks = new Uint8Array(K.rows);
  for (let i = 0; i < K.rows; i++) if (signs[i] !== usual && hasEntries(K, i)) marks[i] = 1;
  for (const i of dense) marks[i] = 1;
  for (const i of dirichlet) marks[i] = 0;
  return marks;
}

function hasEntries({ rowPtr, values }: Csr, i: number): boolean {
  for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (values[k] !== 0) return true;
  return false;
}

/** What `schur` would take as its constraints, if it is likely to work. A symmetric definite mesh costs nothing. */
export function findConstraints(K: Csr, properties: Properties): Constraints | undefined {
  const dense = denseUnknowns(K, properties);
  if (properties.oneSign && dense.length === 0) return undefined;
  return withScratch(() => {
    const marks = markConstraints(K, properties, dense);
    const constraints = subset(K.rows, (i) => marks[i]).members.slice();
    const sparse = constraints.filter((i) => !dense.includes(i));
    if (constraints.length === 0 || 2 * sparse.length > K.rows) return undefined;
    if (sparse.length === 0) return { kind: 'border', constraints };
    const inverse = diagonal(K).map((entry, i) => (marks[i] || entry === 0 ? 0 : 1 / entry));
    for (const i of properties.dirichlet) inverse[i] = 0;
    for (const i of dense) marks[i] = 0;
    const odd = sparse.filter((i) => !actsAsConstraint(K, i, inverse, marks));
    const isSaddle =
      odd.length <= ODD_SHARE * sparse.length && hasStrongDiagonal(K, inverse, properties.asymmetry ? MAX_COUPLING : 1);
    return isSaddle ? { kind: 'saddle', constraints } : undefined;
  });
}

/** Whether row i is in line with column i, and eliminating the primary unknowns leaves it a strong diagonal. */
function actsAsConstraint(K: Csr, i: number, inverse: Float64Array, isConstraint: Uint8Array): boolean {
  const { rowPtr, colIdx, values } = K;
  let [product, rowSquares, columnSquares, largestOfC] = [0, 0, 0, 0];
  for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
    const [mirror, weight] = [entryOf(K, colIdx[k], i), inverse[colIdx[k]]];
    product += values[k] * weight * mirror;
    rowSquares += values[k] * weight * values[k];
    columnSquares += mirror * weight * mirror;
    if (isConstraint[colIdx[k]]) largestOfC = Math.max(largestOfC, Math.abs(values[k]));
  }
  const own = entryOf(K, i, i);
  const isAligned = rowSquares === 0 || Math.abs(product) > LEAST_ALIGNMENT * Math.sqrt(rowSquares * columnSquares);
  return isAligned && own * product <= 0 && largestOfC < MAX_COUPLING * Math.abs(product - own);
}

/** Whether the primary block, which is where `inverse` is not zero, looks fit for multigrid. */
function hasStrongDiagonal({ rows, rowPtr, colIdx, values }: Csr, inverse: Float64Array, limit: number): boolean {
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++)
      if (values[k] * inverse[i] * values[k] * inverse[colIdx[k]] > limit ** 2 * (1 + ROUNDING)) return false;
  }
  return true;
}
