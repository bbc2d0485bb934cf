import { type Csr, csr, height, isScalar, sortRange, width } from './csr.js';

/** Groups a scalar matrix into blocks, filling each with zeros where it has no entry. */
export function toBlocks(A: Csr, R: number, C = R): Csr {
  if (R === 1 && C === 1) return A;
  const rows = A.rows / R;
  const cols = A.cols / C;
  const rowPtr = new Int32Array(rows + 1);
  const found = new Int32Array(A.colIdx.length);
  const position = new Int32Array(cols).fill(-1);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    for (let k = A.rowPtr[i * R], end = A.rowPtr[(i + 1) * R]; k < end; k++) {
      const j = (A.colIdx[k] / C) | 0;
      if (position[j] >= rowPtr[i]) continue;
      position[j] = count;
      found[count++] = j;
    }
    sortRange(found, rowPtr[i], count);
    rowPtr[i + 1] = count;
  }
  const colIdx = found.slice(0, count);
  const values = new Float64Array(count * R * C);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) position[colIdx[k]] = k;
    for (let r = 0; r < R; r++) {
      for (let k = A.rowPtr[i * R + r], end = A.rowPtr[i * R + r + 1]; k < end; k++) {
        const j = (A.colIdx[k] / C) | 0;
        values[(position[j] * R + r) * C + A.colIdx[k] - j * C] = A.values[k];
      }
    }
  }
  return csr({ rows, cols, rowPtr, colIdx }, values, R, C);
}

/** Every entry of every block, zeros too, as a scalar matrix. */
export function toScalar(A: Csr): Csr {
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
          values[count++] = A.values[(k * R + r) * C + c];
        }
      }
      rowPtr[i * R + r + 1] = count;
    }
  }
  return csr({ rows: height(A), cols: width(A), rowPtr, colIdx }, values);
}
