import { inParallel, rangeOf } from '../wasm/call.js';
import { pin, reserve, threadCount, withScratch, zeros } from '../wasm/scope.js';
import { type Csr, csr, height, isScalar, type Pattern, sumRowLengths, width } from './csr.js';

/** Groups a scalar matrix into blocks, filling each with zeros where it has no entry. Their pattern may be `known`. */
export function toBlocks(A: Csr, R: number, C = R, known?: Pattern): Csr {
  if (R === 1 && C === 1) return A;
  return withScratch(() => {
    pin(A);
    // A table, since a division for each entry would be most of the work.
    const blockOf = reserve(Int32Array, A.cols);
    for (let j = 0; j < A.cols; j++) blockOf[j] = j / C;
    const pattern = known ?? blockPattern(A, R, A.cols / C, blockOf);
    const values = reserve(Float64Array, pattern.colIdx.length * R * C);
    const offsets = reserve(Int32Array, threadCount() * pattern.cols);
    inParallel('fillBlocks', rangeOf(pattern.rows, values.length), A, blockOf, offsets, pattern, R, C, values);
    return csr(pattern, values, R, C);
  });
}

function blockPattern(A: Csr, R: number, cols: number, blockOf: Int32Array): Pattern {
  const rows = A.rows / R;
  const rowPtr = zeros(Int32Array, rows + 1);
  const findBlocks = (colIdx?: Int32Array): void => {
    const lastRow = zeros(Int32Array, threadCount() * cols);
    inParallel('findBlocks', rangeOf(rows, A.colIdx.length), A, R, cols, blockOf, lastRow, rowPtr, colIdx);
  };
  findBlocks();
  const colIdx = reserve(Int32Array, sumRowLengths(rowPtr)[rows]);
  findBlocks(colIdx);
  return { rows, cols, rowPtr, colIdx };
}

/** The entries of every block as a scalar matrix, with or without those that are zero. */
export function toScalar(A: Csr, keepsZeros = true): Csr {
  if (isScalar(A)) return A;
  const { blockRows: R, blockCols: C } = A;
  const rowPtr = new Int32Array(height(A) + 1);
  const colIdx = new Int32Array(A.values.length);
  const values = new Float64Array(A.values.length);
  let count = 0;
  for (let i = 0; i < A.rows; i++) {
    for (let r = 0; r < R; r++) {
      for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
        for (let c = 0; c < C; c++) {
          colIdx[count] = A.colIdx[k] * C + c;
          values[count] = A.values[(k * R + r) * C + c];
          if (keepsZeros || values[count] !== 0) count++;
        }
      }
      rowPtr[i * R + r + 1] = count;
    }
  }
  return csr({ rows: height(A), cols: width(A), rowPtr, colIdx: colIdx.subarray(0, count) }, values.subarray(0, count));
}
