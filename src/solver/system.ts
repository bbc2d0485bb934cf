import { type Operator, operator } from '../backend/operands.js';
import { show } from '../errors.js';
import { toBlocks } from '../matrix/blocks.js';
import { type Csr, csr, find } from '../matrix/csr.js';
import { allowsDifferenceForm, type Properties, propertiesOf } from '../matrix/properties.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { invalidMatrix } from '../matrix/validate.js';
import { scaled, unitScale } from '../matrix/vectors.js';
import { type NullspaceChoice, type Singularities, singularitiesOf } from './nullspace.js';

/** The caller's matrix, what is known about it, and the form in which kernels see it. */
export interface System extends Singularities {
  readonly entries: Csr;
  readonly properties: Properties;
  /** `scale` times the entries, in blocks. */
  readonly A: Operator;
  readonly scale: number;
  /** Each pinned row has a scale of its own, since a penalty can be far outside f32's range. */
  readonly pinnedScales: Float64Array;
}

/** Within this factor of 1, entries are safe in f32 as they are, and need no scaled copy. */
const HARMLESS_SCALE = 2 ** 16;

export function checkMatrix(A: unknown): SparseMatrix {
  if (!(A instanceof SparseMatrix)) {
    throw invalidMatrix(
      `The matrix must be a SparseMatrix, not ${show(A)}. Make one with SparseMatrix.fromCsr or fromTriplets.`,
    );
  }
  if (A.rows !== A.cols)
    throw invalidMatrix(`The matrix must be square, but it has ${A.rows} rows and ${A.cols} columns.`);
  return A;
}

export function systemOf(entries: Csr, blockSize: number, nullspace: NullspaceChoice): System {
  const properties = propertiesOf(entries);
  const scale = isHarmless(properties.scale) ? 1 : properties.scale;
  const pinnedScales = Float64Array.from(properties.pinned, (i) => {
    const own = unitScale(Math.abs(entries.values[find(entries, i, i)]));
    return isHarmless(own / scale) ? scale : own;
  });
  const working = toBlocks(scaledEntries(entries, scale, properties.pinned, pinnedScales), blockSize);
  return {
    entries,
    properties,
    ...singularitiesOf(entries, properties.pinned, nullspace),
    A: operator(working, allowsDifferenceForm(properties)),
    scale,
    pinnedScales,
  };
}

const isHarmless = (factor: number): boolean => factor < HARMLESS_SCALE && factor > 1 / HARMLESS_SCALE;

function scaledEntries(entries: Csr, scale: number, pinned: Int32Array, pinnedScales: Float64Array): Csr {
  if (!isScaled({ scale, pinnedScales })) return entries;
  const values = scaled(entries.values, scale);
  for (const [n, i] of pinned.entries()) {
    for (let k = entries.rowPtr[i]; k < entries.rowPtr[i + 1]; k++) values[k] = pinnedScales[n] * entries.values[k];
  }
  return csr(entries, values);
}

export const isScaled = ({ scale, pinnedScales }: Pick<System, 'scale' | 'pinnedScales'>): boolean =>
  scale !== 1 || pinnedScales.some((own) => own !== 1);

/** The factor on each row of the working matrix. */
export function rowScales({ entries, properties, scale, pinnedScales }: System): Float64Array {
  const scales = new Float64Array(entries.rows).fill(scale);
  for (const [n, i] of properties.pinned.entries()) scales[i] = pinnedScales[n];
  return scales;
}

/** Sets the unknowns of x that their own rows fix. */
export function solvePinned<X extends { [i: number]: number }>(
  { entries, properties }: System,
  x: X,
  b: ArrayLike<number>,
): X {
  const { rowPtr, colIdx, values } = entries;
  for (const i of properties.pinned) {
    let rest = b[i];
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (colIdx[k] !== i) rest -= values[k] * x[colIdx[k]];
    x[i] = rest / values[find(entries, i, i)];
  }
  return x;
}

/** New values for `original`: as an array in the order in which it was given, or as a matrix of its pattern. */
export function updatedEntries(original: SparseMatrix, values: ArrayLike<number> | SparseMatrix): Csr {
  if (!(values instanceof SparseMatrix)) return original.withValues(values).entries;
  const [old, next] = [original.entries, values.entries];
  const sameShape =
    values.rows === original.rows && values.cols === original.cols && values.blockSize === original.blockSize;
  if (sameShape && equalArrays(old.rowPtr, next.rowPtr) && equalArrays(old.colIdx, next.colIdx))
    return csr(old, next.values);
  throw invalidMatrix(
    'update needs a matrix of the same size, block size and pattern. For a new pattern, create a new solver.',
  );
}

export function equalArrays(a: Int32Array, b: Int32Array): boolean {
  return a === b || (a.length === b.length && a.every((value, k) => value === b[k]));
}
