// The patterns of incomplete factors. `sequence` has the rows in the order of elimination, and `places` is its inverse.
import { In, Matrix, Out } from '../lib/arrays';
import { sortIndices } from '../lib/indices';

/** Puts the length of row `sequence[i]`, with a diagonal whether or not A stores it, in `rowPtr[i + 1]`. */
export function countReordered(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  sequence: In<i32>,
  rowPtr: Out<i32>,
): void {
  const given = A.colIdx;
  for (let i = first; i < last; i++) {
    const row = sequence[i];
    let count = 1;
    for (let k = A.rowPtr[row], end = A.rowPtr[row + 1]; k < end; k++) count += i32(given[k] !== row);
    rowPtr[i + 1] = count;
  }
}

/** Lists those rows' columns by their places, ascending, and gives each diagonal's position. */
export function listReordered(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  sequence: In<i32>,
  places: In<i32>,
  rowPtr: In<i32>,
  colIdx: Out<i32>,
  pivots: Out<i32>,
): void {
  const given = A.colIdx;
  for (let i = first; i < last; i++) {
    const row = sequence[i];
    const columns = colIdx.at(rowPtr[i]);
    let count = 0;
    let earlier = 0;
    for (let k = A.rowPtr[row], end = A.rowPtr[row + 1]; k < end; k++) {
      const place = places[given[k]];
      columns[count++] = place;
      earlier += i32(place < i);
    }
    if (count < rowPtr[i + 1] - rowPtr[i]) columns[count++] = i;
    sortIndices(columns, count);
    pivots[i] = rowPtr[i] + earlier;
  }
}

/** Puts the number of each row's entries before and after its pivot in `lowerPtr` and `upperPtr`, at row + 1. */
export function countTriangles(
  first: i32,
  last: i32,
  _thread: i32,
  rowPtr: In<i32>,
  pivots: In<i32>,
  places: In<i32>,
  lowerPtr: Out<i32>,
  upperPtr: Out<i32>,
): void {
  for (let row = first; row < last; row++) {
    const i = places[row];
    lowerPtr[row + 1] = pivots[i] - rowPtr[i];
    upperPtr[row + 1] = rowPtr[i + 1] - pivots[i] - 1;
  }
}

/** Lists those entries' columns, back in A's numbering. */
export function listTriangles(
  first: i32,
  last: i32,
  _thread: i32,
  pattern: Matrix,
  pivots: In<i32>,
  sequence: In<i32>,
  places: In<i32>,
  lowerPtr: In<i32>,
  upperPtr: In<i32>,
  lowerIdx: Out<i32>,
  upperIdx: Out<i32>,
): void {
  const colIdx = pattern.colIdx;
  for (let row = first; row < last; row++) {
    const i = places[row];
    const pivot = pivots[i];
    for (let k = pattern.rowPtr[i], to = lowerPtr[row]; k < pivot; k++) lowerIdx[to++] = sequence[colIdx[k]];
    for (let k = pivot + 1, end = pattern.rowPtr[i + 1], to = upperPtr[row]; k < end; k++)
      upperIdx[to++] = sequence[colIdx[k]];
  }
}
