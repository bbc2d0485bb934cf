// The entries of a matrix in blocks, or in another order.
import { In, Matrix, Out } from '../lib/arrays';
import { sortIndices } from '../lib/indices';

/**
 * Finds the blocks that each `height` rows of a scalar matrix have entries in. Without `colIdx` it counts them, in
 * `rowPtr[i + 1]`, and with it lists them. `lastRow` has `cols` zeros for each thread.
 */
export function findBlocks(
  first: i32,
  last: i32,
  thread: i32,
  A: Matrix,
  height: i32,
  cols: i32,
  blockOf: In<i32>,
  lastRow: Out<i32>,
  rowPtr: Out<i32>,
  colIdx: Out<i32> | null,
): void {
  const seenIn = lastRow.at(thread * cols);
  const columns = changetype<Out<i32>>(colIdx);
  const given = A.colIdx;
  for (let i = first; i < last; i++) {
    let count = 0;
    for (let k = A.rowPtr[i * height], end = A.rowPtr[(i + 1) * height]; k < end; k++) {
      const j = blockOf[given[k]];
      if (seenIn[j] === i + 1) continue;
      seenIn[j] = i + 1;
      if (colIdx) columns[rowPtr[i] + count] = j;
      count++;
    }
    if (colIdx) sortIndices(columns.at(rowPtr[i]), count);
    else rowPtr[i + 1] = count;
  }
}

/** Writes the values of `blocks` from the scalar matrix A. `allOffsets` has a place for each thread and block column. */
export function fillBlocks(
  first: i32,
  last: i32,
  thread: i32,
  A: Matrix,
  blockOf: In<i32>,
  allOffsets: Out<i32>,
  blocks: Matrix,
  height: i32,
  width: i32,
  values: Out<f64>,
): void {
  const offsets = allOffsets.at(thread * blocks.cols);
  const colIdx = A.colIdx;
  const given = A.values;
  values.clear(blocks.rowPtr[first] * height * width, blocks.rowPtr[last] * height * width);
  for (let i = first; i < last; i++) {
    for (let k = blocks.rowPtr[i]; k < blocks.rowPtr[i + 1]; k++)
      offsets[blocks.colIdx[k]] = (k * height - blocks.colIdx[k]) * width;
    for (let r = 0; r < height; r++) {
      for (let k = A.rowPtr[i * height + r], end = A.rowPtr[i * height + r + 1]; k < end; k++)
        values[offsets[blockOf[colIdx[k]]] + r * width + colIdx[k]] = given[k];
    }
  }
}

/** Row i is row `order[i]` of A, with each column j at `places[j]`. */
export function permuteRows(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  order: In<i32>,
  places: In<i32>,
  rowPtr: In<i32>,
  colIdx: Out<i32>,
  values: Out<f64>,
): void {
  const area = A.blockRows * A.blockCols;
  for (let i = first; i < last; i++) {
    const start = A.rowPtr[order[i]];
    const count = rowPtr[i + 1] - rowPtr[i];
    const columns = colIdx.at(rowPtr[i]);
    for (let k = 0; k < count; k++) columns[k] = places[A.colIdx[start + k]];
    sortIndices(columns, count);
    for (let k = start; k < start + count; k++) {
      const to = rowPtr[i] + placeAmong(columns, count, places[A.colIdx[k]]);
      for (let e = 0; e < area; e++) values[to * area + e] = A.values[k * area + e];
    }
  }
}

/** Where an index is in an ascending list that holds it, by a bisection with no branch to mispredict. */
function placeAmong(indices: In<i32>, count: i32, index: i32): i32 {
  let low = 0;
  for (let left = count; left > 1; left -= left >> 1) low += (left >> 1) & -i32(indices[low + (left >> 1)] <= index);
  return low;
}
