// Parts of scalar matrices, for the blocks of a saddle point.
import { In, Matrix, Out } from '../lib/arrays';
import { findEntry } from '../lib/indices';

/**
 * Row i is the nonzero entries of row `rows[i]` of A, with each column j at `places[j]`, or left out where that is -1.
 * Without `colIdx` it counts them, in `rowPtr[i + 1]`.
 */
export function selectEntries(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  rows: In<i32>,
  places: In<i32>,
  rowPtr: Out<i32>,
  colIdx: Out<i32> | null,
  values: Out<f64> | null,
): void {
  const columns = changetype<Out<i32>>(colIdx);
  const selected = changetype<Out<f64>>(values);
  for (let i = first; i < last; i++) {
    let to = colIdx ? rowPtr[i] : 0;
    for (let k = A.rowPtr[rows[i]], end = A.rowPtr[rows[i] + 1]; k < end; k++) {
      const place = places[A.colIdx[k]];
      if (place < 0 || A.values[k] === 0) continue;
      if (colIdx) {
        columns[to] = place;
        selected[to] = A.values[k];
      }
      to++;
    }
    if (!colIdx) rowPtr[i + 1] = to;
  }
}

/** The diagonal of L diag(weights) R. */
export function diagonalOfProduct(
  first: i32,
  last: i32,
  _thread: i32,
  L: Matrix,
  weights: In<f64>,
  R: Matrix,
  sums: Out<f64>,
): void {
  for (let i = first; i < last; i++) {
    let sum = 0.0;
    for (let k = L.rowPtr[i], end = L.rowPtr[i + 1]; k < end; k++) {
      const mirror = findEntry(R, L.colIdx[k], i);
      if (mirror >= 0) sum += L.values[k] * weights[L.colIdx[k]] * R.values[mirror];
    }
    sums[i] = sum;
  }
}
