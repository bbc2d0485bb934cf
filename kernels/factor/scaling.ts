// Scales for a symmetric matrix, as src/factorisation/symmetric-scaling.ts describes them.
import { In, Matrix, Out } from '../lib/arrays';
import { rootScale } from '../lib/inverse';

/** 2^1000. A scale and its inverse stay below it, and so are normal numbers. */
const LARGEST_SCALE = 1.0715086071862673e301;

/** Scales each row by its diagonal, or by the rows with greater diagonals where those ask for less. */
export function scaleByDiagonals(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  diagonal: In<f64>,
  scales: Out<f64>,
): void {
  for (let i = first; i < last; i++) {
    const own = abs(diagonal[i]);
    let size = own;
    let largest = 0.0;
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
      const entry = abs(A.values[k]);
      const other = abs(diagonal[A.colIdx[k]]);
      if (entry > largest) largest = entry;
      if (entry > own && other >= own && other > 0) size = max(size, entry * (entry / other));
    }
    scales[i] = rootScale(size > 0 && size < f64.POSITIVE_INFINITY ? size : largest);
  }
}

/** A round of Ruiz's iteration, in place. `changed[0]` becomes 1 if a row's largest entry was far from 1. */
export function balanceRows(first: i32, last: i32, _thread: i32, A: Matrix, scales: Out<f64>, changed: Out<u8>): void {
  for (let i = first; i < last; i++) {
    let largest = 0.0;
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
      const entry = scales[i] * abs(A.values[k]) * scales[A.colIdx[k]];
      if (entry > largest) largest = entry;
    }
    if (largest === 0 || (largest > 0.25 && largest < 4)) continue;
    scales[i] = min(max(scales[i] * rootScale(largest), 1 / LARGEST_SCALE), LARGEST_SCALE);
    changed[0] = 1;
  }
}
