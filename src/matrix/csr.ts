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

/** The diagonal blocks, one after another; zero where none is stored. */
export function diagonal(A: Csr): Float64Array {
  const area = A.blockRows * A.blockCols;
  const blocks = new Float64Array(A.rows * area);
  const { rowPtr, colIdx, values } = A;
  // Neighbouring rows tend to have their diagonal in the same place.
  for (let i = 0, offset = 0; i < A.rows; i++) {
    const guess = rowPtr[i] + offset;
    const k = guess < rowPtr[i + 1] && colIdx[guess] === i ? guess : find(A, i, i);
    if (k < 0) continue;
    offset = k - rowPtr[i];
    for (let e = 0; e < area; e++) blocks[i * area + e] = values[k * area + e];
  }
  return blocks;
}

export function transpose(A: Csr): Csr {
  const { rows, cols, rowPtr, colIdx, values, blockRows: R, blockCols: C } = A;
  const area = R * C;
  const ptr = new Int32Array(cols + 1);
  for (let k = 0; k < colIdx.length; k++) ptr[colIdx[k] + 1]++;
  const next = accumulate(ptr).slice();
  const idx = new Int32Array(colIdx.length);
  const out = new Float64Array(values.length);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const to = next[colIdx[k]]++;
      idx[to] = i;
      if (area === 1) out[to] = values[k];
      else
        for (let r = 0; r < R; r++)
          for (let c = 0; c < C; c++) out[to * area + c * R + r] = values[k * area + r * C + c];
    }
  }
  return csr({ rows: cols, cols: rows, rowPtr: ptr, colIdx: idx }, out, C, R);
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
