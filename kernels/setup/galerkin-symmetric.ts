// P^T A P for a symmetric A, on its known pattern: the upper triangle is formed, and the lower one copied from it.
import { In, Matrix, Out } from '../lib/arrays';

/** The product of a dense vector with a row of B. Two sums, so that an addition need not wait for the one before. */
function dotWithRow(dense: In<f64>, B: Matrix, row: i32): f64 {
  const colIdx = B.colIdx;
  const values = B.values;
  const end = B.rowPtr[row + 1];
  let even = 0.0;
  let odd = 0.0;
  let k = B.rowPtr[row];
  for (; k + 1 < end; k += 2) {
    even += values[k] * dense[colIdx[k]];
    odd += values[k + 1] * dense[colIdx[k + 1]];
  }
  if (k < end) even += values[k] * dense[colIdx[k]];
  return even + odd;
}

/**
 * Entry (i, j) of the scalar R A R^T, for j >= i, as the dot product of row i of R A with row j of R.
 * `allRows` has `A.cols` zeros for each thread.
 */
export function upperGalerkinByDots(
  first: i32,
  last: i32,
  thread: i32,
  R: Matrix,
  A: Matrix,
  allRows: Out<f64>,
  pattern: Matrix,
  values: Out<f64>,
): void {
  const leftRow = allRows.at(thread * A.cols);
  const aStarts = A.rowPtr;
  const aColumns = A.colIdx;
  const aValues = A.values;
  for (let i = first; i < last; i++) {
    const start = R.rowPtr[i];
    const end = R.rowPtr[i + 1];
    for (let k = start; k < end; k++) {
      const weight = R.values[k];
      const middle = R.colIdx[k];
      for (let l = aStarts[middle], stop = aStarts[middle + 1]; l < stop; l++)
        leftRow.add(aColumns[l], weight * aValues[l]);
    }
    for (let k = pattern.rowPtr[i], stop = pattern.rowPtr[i + 1]; k < stop; k++)
      if (pattern.colIdx[k] >= i) values[k] = dotWithRow(leftRow, R, pattern.colIdx[k]);
    for (let k = start; k < end; k++) {
      const middle = R.colIdx[k];
      for (let l = aStarts[middle], stop = aStarts[middle + 1]; l < stop; l++) leftRow[aColumns[l]] = 0;
    }
  }
}

/**
 * Each block below the diagonal becomes the transpose of its mirror image, or zero where that is not stored.
 * In order: a row's cursor starts at its diagonal, and moves on as later rows copy from it.
 */
export function mirrorUpperTriangle(
  first: i32,
  last: i32,
  _thread: i32,
  pattern: Matrix,
  size: i32,
  cursors: Out<i32>,
  values: Out<f64>,
): void {
  const rowPtr = pattern.rowPtr;
  const colIdx = pattern.colIdx;
  for (let i = first; i < last; i++) {
    let k = rowPtr[i];
    const end = rowPtr[i + 1];
    for (; k < end && colIdx[k] < i; k++) {
      const j = colIdx[k];
      const stop = rowPtr[j + 1];
      let mirror = cursors[j];
      while (mirror < stop && colIdx[mirror] < i) mirror++;
      const isStored = mirror < stop && colIdx[mirror] === i;
      cursors[j] = mirror + i32(isStored);
      if (size === 1) {
        values[k] = isStored ? values[mirror] : 0.0;
        continue;
      }
      for (let r = 0; r < size; r++) {
        for (let c = 0; c < size; c++)
          values[(k * size + r) * size + c] = isStored ? values[(mirror * size + c) * size + r] : 0.0;
      }
    }
    cursors[i] = k;
  }
}
