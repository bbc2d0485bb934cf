import { In, Matrix, Out } from '../lib/arrays';
import { invertBlock } from '../lib/inverse';

/** Inverts n x n blocks in place, and gives their ranks. Each thread has `stride` places in `work` and `allPivots`. */
export function invertDenseBlocks(
  first: i32,
  last: i32,
  thread: i32,
  blocks: Out<f64>,
  n: i32,
  tolerance: f64,
  work: Out<f64>,
  allPivots: Out<i32>,
  stride: i32,
  ranks: Out<i32>,
): void {
  const a = work.at(thread * stride);
  const pivots = allPivots.at(thread * stride);
  for (let i = first; i < last; i++) {
    const block = blocks.at(i * n * n);
    ranks[i] = invertBlock(block, n, tolerance, a, pivots, block);
  }
}

/** Inverts the numbers that are not zero, in place. `hasZero[0]` becomes 1 if there is another. */
export function invertNonzeros(first: i32, last: i32, _thread: i32, values: Out<f64>, hasZero: Out<u8>): void {
  for (let i = first; i < last; i++) {
    if (values[i] === 0) hasZero[0] = 1;
    else values[i] = 1 / values[i];
  }
}

/**
 * The highest of Gershgorin's bounds |weights_i| sum_j |a_ij| in each chunk, and its row. Of equal ones it takes the
 * nearest to the middle of its run of `run` rows, which is least likely on a boundary.
 */
export function highestRowBounds(
  first: i32,
  last: i32,
  _thread: i32,
  chunk: i32,
  run: i32,
  A: Matrix,
  weights: In<f64>,
  bounds: Out<f64>,
  rows: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const values = A.values;
  const middle = first - (first % run) + run / 2;
  let row = first;
  let bound = 0.0;
  for (let i = first; i < last; i++) {
    let sum = 0.0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) sum += abs(values[k]);
    sum *= abs(weights[i]);
    if (sum < bound || (sum === bound && i > middle)) continue;
    row = i;
    bound = sum;
  }
  bounds[first / chunk] = bound;
  rows[first / chunk] = row;
}
