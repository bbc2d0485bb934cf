import { type Csr, csr } from '../matrix/csr.js';
import { inOrder, once, rangeOf } from '../wasm/call.js';
import { pin, reserve, shorten, withScratch, zeros } from '../wasm/scope.js';

/** The rows and columns of a scalar matrix that lie nearest to each seed, `size` of them a seed. Rows are not sorted. */
export function around(A: Csr, seeds: readonly number[], size: number): { A: Csr; rows: Int32Array } {
  return withScratch(() => {
    pin(A);
    const [placeOf, taken] = [zeros(Int32Array, A.cols), reserve(Int32Array, seeds.length * size)];
    let count = 0;
    for (const seed of seeds) count = once('takePatch', A, seed, size, placeOf, taken, count);
    const rows = shorten(taken, count);
    let room = 0;
    for (const i of rows) room += A.rowPtr[i + 1] - A.rowPtr[i];
    const [rowPtr, colIdx, values] = [
      zeros(Int32Array, count + 1),
      reserve(Int32Array, room),
      reserve(Float64Array, room),
    ];
    inOrder('copySampledRows', rangeOf(count, room), A, placeOf, rows, rowPtr, colIdx, values);
    const pattern = { rows: count, cols: count, rowPtr, colIdx: shorten(colIdx, rowPtr[count]) };
    return { A: csr(pattern, shorten(values, rowPtr[count])), rows };
  });
}
