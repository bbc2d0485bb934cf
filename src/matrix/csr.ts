import { inOrder, inParallel, rangeOf, rowsOf } from '../wasm/call.js';
import { copyOf, pin, reserve, withScratch, zeros } from '../wasm/scope.js';

/**
 * Compressed sparse rows of dense row-major blocks; a scalar matrix has 1 x 1 blocks. `rows`, `cols`
 * and the indices count blocks. Columns ascend within a row unless a function says otherwise.
 * The arrays are shared freely and never written after construction.
 */
export interface Csr extends Pattern {
  readonly blockRows: number;
  readonly blockCols: number;
  readonly values: Float64Array;
}

/** Where a matrix has entries; also a directed graph. */
export interface Pattern {
  readonly rows: number;
  readonly cols: number;
  readonly rowPtr: Int32Array;
  readonly colIdx: Int32Array;
}

/** Every `Csr` is made here, so that hot loops see a single object shape. */
export function csr(pattern: Pattern, values: Float64Array, blockRows = 1, blockCols = blockRows): Csr {
  const { rows, cols, rowPtr, colIdx } = pattern;
  return { rows, cols, rowPtr, colIdx, blockRows, blockCols, values };
}

/** A matrix without its values, which a kernel's call would otherwise copy. */
export const patternOf = ({ rows, cols, rowPtr, colIdx }: Pattern): Pattern => ({ rows, cols, rowPtr, colIdx });

export const isScalar = (A: Csr): boolean => A.blockRows === 1 && A.blockCols === 1;

/** The number of scalar rows. */
export const height = (A: Csr): number => A.rows * A.blockRows;

/** The number of scalar columns. */
export const width = (A: Csr): number => A.cols * A.blockCols;

/** Turns counts stored at `ptr[i + 1]` into offsets, in place. */
export function accumulate(ptr: Int32Array): Int32Array {
  for (let i = 1; i < ptr.length; i++) ptr[i] += ptr[i - 1];
  return ptr;
}

/** 0, 1, ..., n - 1. */
export function range(n: number): Int32Array {
  const indices = new Int32Array(n);
  for (let i = 0; i < n; i++) indices[i] = i;
  return indices;
}

/** The position of entry (i, j), or -1. */
export function find({ rowPtr, colIdx }: Pattern, i: number, j: number): number {
  let low = rowPtr[i];
  let high = rowPtr[i + 1] - 1;
  while (low <= high) {
    const middle = (low + high) >>> 1;
    const column = colIdx[middle];
    if (column === j) return middle;
    if (column < j) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}

/** Of a scalar matrix: 0 where nothing is stored. */
export function entryOf(A: Csr, i: number, j: number): number {
  const k = find(A, i, j);
  return k < 0 ? 0 : A.values[k];
}

/** The diagonal blocks, one after another; zero where none is stored. */
export function diagonal(A: Csr): Float64Array {
  const blocks = reserve(Float64Array, A.rows * A.blockRows * A.blockCols);
  inParallel('diagonalBlocks', rowsOf(A), A, blocks);
  return blocks;
}

/** As `accumulate`, by a kernel, for the `rowPtr` of a large matrix. */
export function sumRowLengths(rowPtr: Int32Array): Int32Array {
  inOrder('sumRowLengths', rangeOf(rowPtr.length - 1), rowPtr);
  return rowPtr;
}

/** The most entries in one row. */
export function longestRow({ rows, rowPtr }: Pattern): number {
  const longest = new Int32Array(1);
  inOrder('findLongestRow', rangeOf(rows), rowPtr, longest);
  return longest[0];
}

/** How many entries each column has. */
export function columnLengths({ cols, colIdx }: Pattern): Int32Array {
  const lengths = zeros(Int32Array, cols);
  inOrder('tallyIndices', rangeOf(colIdx.length), colIdx, lengths);
  return lengths;
}

export function transpose(A: Csr): Csr {
  return withScratch(() => {
    pin(A);
    const entries = A.rowPtr[A.rows];
    const rowPtr = zeros(Int32Array, A.cols + 1);
    const [colIdx, values] = [reserve(Int32Array, entries), reserve(Float64Array, A.values.length)];
    inOrder('tallyIndices', rangeOf(entries), A.colIdx, rowPtr.subarray(1));
    inOrder('sortByColumn', rowsOf(A), A, copyOf(sumRowLengths(rowPtr)), colIdx, values);
    return csr({ rows: A.cols, cols: A.rows, rowPtr, colIdx }, values, A.blockCols, A.blockRows);
  });
}

/** Rows this short sort faster by insertion than by the engine's own sort. */
const INSERTION_SORT_LIMIT = 48;

/** Sorts `indices[start..end)` in place. */
export function sortRange(indices: Int32Array, start: number, end: number): void {
  if (end - start > INSERTION_SORT_LIMIT) {
    indices.subarray(start, end).sort();
    return;
  }
  for (let k = start + 1; k < end; k++) {
    const index = indices[k];
    let to = k;
    for (; to > start && indices[to - 1] > index; to--) indices[to] = indices[to - 1];
    indices[to] = index;
  }
}

/** A scalar matrix that stores every one of its row-major `values`. */
export function fromDense(rows: number, values: Float64Array, cols = rows): Csr {
  const rowPtr = range(rows + 1).map((i) => i * cols);
  return csr({ rows, cols, rowPtr, colIdx: range(rows * cols).map((k) => k % cols) }, values);
}

/** The entries of a scalar matrix, row by row. */
export function toDense({ rows, cols, rowPtr, colIdx, values }: Csr): Float64Array {
  const dense = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++)
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) dense[i * cols + colIdx[k]] = values[k];
  return dense;
}
