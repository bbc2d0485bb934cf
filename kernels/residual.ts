import { In, Matrix, Out } from './lib/arrays';

/** sizes = |A| |x|, for a scalar matrix. */
export function termSizes(first: i32, last: i32, _thread: i32, A: Matrix, x: In<f64>, sizes: Out<f64>): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = first; i < last; i++) {
    let size = 0.0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) size += abs(values[k] * x[colIdx[k]]);
    sizes[i] = size;
  }
}
