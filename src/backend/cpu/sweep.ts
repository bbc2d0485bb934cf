import type { Csr } from '../../matrix/csr.js';
import { type Blocks, multiplyBlocks, rowProduct } from '../../matrix/multiply.js';

export interface SweepArrays {
  readonly A: Csr;
  readonly sequence: Int32Array;
  readonly reverse: boolean;
  readonly x: Float64Array;
  readonly b: Float64Array;
  readonly W?: Blocks;
  readonly adds: boolean;
}

/** For each row in turn, x_i = [x_i +] scale W_i (b - A x)_i. */
export function sweep(arrays: SweepArrays, scale: number): void {
  if (arrays.A.blockRows === 1) scalarSweep(arrays, scale);
  else blockSweep(arrays, scale);
}

function scalarSweep({ A, sequence, reverse, x, b, W, adds }: SweepArrays, scale: number): void {
  const { rows, rowPtr, colIdx, values } = A;
  const weights = W?.values;
  for (let n = 0; n < rows; n++) {
    const i = sequence[reverse ? rows - 1 - n : n];
    let rest = b[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) rest -= values[k] * x[colIdx[k]];
    const step = rest * (weights ? scale * weights[i] : scale);
    x[i] = adds ? x[i] + step : step;
  }
}

function blockSweep({ A, sequence, reverse, x, b, W, adds }: SweepArrays, scale: number): void {
  const { rows, blockRows: size } = A;
  const rest = new Float64Array(size);
  const step = W ? new Float64Array(size) : rest;
  const multiply = rowProduct(A, x, rest, 0);
  for (let n = 0; n < rows; n++) {
    const i = sequence[reverse ? rows - 1 - n : n];
    multiply(i, i + 1);
    for (let r = 0; r < size; r++) rest[r] = b[i * size + r] - rest[r];
    if (W) multiplyBlocks(W, 1, rest, step, i * size, size);
    for (let r = 0; r < size; r++) x[i * size + r] = (adds ? x[i * size + r] : 0) + scale * step[r];
  }
}
