import { type Csr, csr, height, isScalar, range, sortRange, width } from './csr.js';

/** Groups a scalar matrix into blocks, filling each with zeros where it has no entry. */
export function toBlocks(A: Csr, R: number, C = R): Csr {
  if (R === 1 && C === 1) return A;
  const { rowPtr: ptr, colIdx: idx, values: given } = A;
  const [rows, cols] = [A.rows / R, A.cols / C];
  // A table, since a division for each entry would be most of the work.
  const blockOf = range(A.cols).map((j) => j / C);
  const rowPtr = new Int32Array(rows + 1);
  // Pages that are never touched cost nothing.
  const found = new Int32Array(idx.length);
  const position = new Int32Array(cols).fill(-1);
  for (let i = 0, count = 0; i < rows; i++) {
    for (let k = ptr[i * R], end = ptr[(i + 1) * R], start = count; k < end; k++) {
      const j = blockOf[idx[k]];
      if (position[j] >= start) continue;
      position[j] = count;
      found[count++] = j;
    }
    sortRange(found, rowPtr[i], count);
    rowPtr[i + 1] = count;
  }
  const colIdx = found.slice(0, rowPtr[rows]);
  const values = new Float64Array(colIdx.length * R * C);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) position[colIdx[k]] = (k * R - colIdx[k]) * C;
    for (let r = 0; r < R; r++) {
      for (let k = ptr[i * R + r], end = ptr[i * R + r + 1]; k < end; k++)
        values[position[blockOf[idx[k]]] + r * C + idx[k]] = given[k];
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
