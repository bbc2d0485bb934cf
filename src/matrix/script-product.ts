import { type Csr, height, isScalar } from './csr.js';

/** y = A x with no kernel, and so with none of their code in a bundle. */
export function multiplyInScript(A: Csr, x: Float64Array, y: Float64Array = new Float64Array(height(A))): Float64Array {
  if (isScalar(A)) multiplyScalarRows(A, x, y);
  else multiplyBlockRows(A, x, y);
  return y;
}

function multiplyScalarRows({ rows, rowPtr, colIdx, values }: Csr, x: Float64Array, y: Float64Array): void {
  for (let i = 0, k = rowPtr[0]; i < rows; i++) {
    let sum = 0;
    for (const end = rowPtr[i + 1]; k < end; k++) sum += values[k] * x[colIdx[k]];
    y[i] = sum;
  }
}

function multiplyBlockRows(A: Csr, x: Float64Array, y: Float64Array): void {
  const { rows, rowPtr, colIdx, values, blockRows: R, blockCols: C } = A;
  for (let i = 0; i < rows; i++) {
    for (let r = 0; r < R; r++) {
      let sum = 0;
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        for (let c = 0, j = colIdx[k] * C, e = (k * R + r) * C; c < C; c++) sum += values[e + c] * x[j + c];
      }
      y[i * R + r] = sum;
    }
  }
}
