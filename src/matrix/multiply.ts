import { inParallel, rangeOf, rowsOf } from '../wasm/call.js';
import { inArena } from '../wasm/scope.js';
import { type Csr, height, isScalar } from './csr.js';

/** y = A x. Copying a matrix to the arena would cost more than the product, so one outside it needs no kernels. */
export function multiplyVector(A: Csr, x: Float64Array, y: Float64Array = new Float64Array(height(A))): Float64Array {
  if (!inArena(A.values)) return multiplyInScript(A, x, y);
  inParallel('plainProduct', rowsOf(A), A, x, y);
  return y;
}

/** The same with no kernel, and so with none of their code in a bundle. */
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

/** A block-diagonal matrix: row-major blocks, one after another. */
export interface Blocks {
  readonly values: Float64Array;
  readonly size: number;
}

/** out[0..count) = scale W b[0..count), with the blocks of W from scalar row `start` on. */
export function multiplyBlocks(
  { values, size }: Blocks,
  scale: number,
  b: Float64Array,
  out: Float64Array,
  start: number,
  count: number,
): void {
  const W = (inArena(values) ?? values).subarray(start * size, (start + count) * size);
  inParallel('diagonalProduct', rangeOf(count / size, W.length), W, size, Float64Array.of(scale), b, out);
}
