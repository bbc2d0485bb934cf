import { accumulate, type Csr, csr, type Pattern, sortRange } from './csr.js';
import { areFinite, invalidMatrix } from './validate.js';

/** A clean pattern, and the way to it from entries in the order in which they were given. */
export interface Assembly {
  readonly pattern: Pattern;
  /** The position that each given entry is added to; absent where every entry stays in place. */
  readonly positions?: Int32Array;
}

/** Sorts each row's columns and merges duplicates. */
export function assembleRows(given: Pattern): Assembly {
  if (isStrictlySorted(given)) return { pattern: given };
  const { rows, cols } = given;
  const rowPtr = new Int32Array(rows + 1);
  const colIdx = new Int32Array(given.colIdx.length);
  const positions = new Int32Array(given.colIdx.length);
  const position = new Int32Array(cols).fill(-1);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    const start = given.rowPtr[i];
    const end = given.rowPtr[i + 1];
    for (let k = start; k < end; k++) {
      const j = given.colIdx[k];
      if (position[j] >= rowPtr[i]) continue;
      position[j] = count;
      colIdx[count++] = j;
    }
    sortRange(colIdx, rowPtr[i], count);
    for (let k = rowPtr[i]; k < count; k++) position[colIdx[k]] = k;
    for (let k = start; k < end; k++) positions[k] = position[given.colIdx[k]];
    rowPtr[i + 1] = count;
  }
  return {
    pattern: { rows, cols, rowPtr, colIdx: count < colIdx.length ? colIdx.slice(0, count) : colIdx },
    positions,
  };
}

export function assembleTriplets(rows: number, cols: number, row: Int32Array, col: Int32Array): Required<Assembly> {
  const rowPtr = new Int32Array(rows + 1);
  for (let k = 0; k < row.length; k++) rowPtr[row[k] + 1]++;
  const next = accumulate(rowPtr).slice();
  const colIdx = new Int32Array(col.length);
  const positions = new Int32Array(col.length);
  for (let k = 0; k < row.length; k++) {
    positions[k] = next[row[k]]++;
    colIdx[positions[k]] = col[k];
  }
  const { pattern, positions: sorted } = assembleRows({ rows, cols, rowPtr, colIdx });
  if (sorted) for (let k = 0; k < positions.length; k++) positions[k] = sorted[positions[k]];
  return { pattern, positions };
}

/** The scalar matrix that has `given`, in the given order, as its entries. */
export function fill({ pattern, positions }: Assembly, given: Float64Array): Csr {
  if (!positions) return csr(pattern, given);
  const values = sumDuplicates(given, positions, pattern.colIdx.length);
  if (areFinite(values)) return csr(pattern, values);
  const first = positions.findIndex((position) => !Number.isFinite(values[position]));
  throw invalidMatrix(`values[${first}] and its duplicates add up to Infinity.`);
}

export function sumDuplicates(given: Float64Array, positions: Int32Array, count: number): Float64Array {
  // Sums start from -0, the one number whose addition changes nothing, not even the sign of a zero.
  const values = new Float64Array(count).fill(-0);
  for (let k = 0; k < positions.length; k++) values[positions[k]] += given[k];
  return values;
}

function isStrictlySorted({ rows, rowPtr, colIdx }: Pattern): boolean {
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i] + 1, end = rowPtr[i + 1]; k < end; k++) if (colIdx[k] <= colIdx[k - 1]) return false;
  }
  return true;
}
