import { inParallel, rangeOf, rowsOf } from '../wasm/call.js';
import { inArena } from '../wasm/scope.js';
import { type Csr, height } from './csr.js';
import { multiplyInScript } from './script-product.js';

/** y = A x. Copying a matrix to the arena would cost more than the product, so one outside it needs no kernels. */
export function multiplyVector(A: Csr, x: Float64Array, y: Float64Array = new Float64Array(height(A))): Float64Array {
  if (!inArena(A.values)) return multiplyInScript(A, x, y);
  inParallel('plainProduct', rowsOf(A), A, x, y);
  return y;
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
