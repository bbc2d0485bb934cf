import { In, Matrix, Out } from '../lib/arrays';
import { findEntry } from '../lib/indices';

/** Turns the lengths of rows, stored at `rowPtr[i + 1]`, into offsets. In order. */
export function sumRowLengths(first: i32, last: i32, _thread: i32, rowPtr: Out<i32>): void {
  for (let i = first, sum = rowPtr[first]; i < last; i++) {
    sum += rowPtr[i + 1];
    rowPtr[i + 1] = sum;
  }
}

/** Raises `longest[0]` to the length of the longest row. In order. */
export function findLongestRow(first: i32, last: i32, _thread: i32, rowPtr: In<i32>, longest: Out<i32>): void {
  let most = longest[0];
  for (let i = first; i < last; i++) most = max(most, rowPtr[i + 1] - rowPtr[i]);
  longest[0] = most;
}

/** Counts how often each index occurs. In order. */
export function tallyIndices(first: i32, last: i32, _thread: i32, indices: In<i32>, counts: Out<i32>): void {
  for (let k = first; k < last; k++) counts.add(indices[k], 1);
}

/** Appends each block's row and transpose to its column, which `next` has the end of. In order. */
export function sortByColumn(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  next: Out<i32>,
  rows: Out<i32>,
  values: Out<f64>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const given = A.values;
  const height = A.blockRows;
  const width = A.blockCols;
  const area = height * width;
  for (let i = first; i < last; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      const place = next[j];
      next[j] = place + 1;
      rows[place] = i;
      if (area === 1) values[place] = given[k];
      else transposeBlock(values.at(place * area), given.from(k * area), height, width);
    }
  }
}

function transposeBlock(to: Out<f64>, from: In<f64>, height: i32, width: i32): void {
  for (let r = 0; r < height; r++) for (let c = 0; c < width; c++) to[c * height + r] = from[r * width + c];
}

/** A's diagonal blocks, with zeros where none is stored. */
export function diagonalBlocks(first: i32, last: i32, _thread: i32, A: Matrix, blocks: Out<f64>): void {
  const rowPtr = A.rowPtr;
  const area = A.blockRows * A.blockCols;
  // Neighbouring rows tend to have their diagonal in the same place.
  for (let i = first, offset = 0; i < last; i++) {
    const guess = rowPtr[i] + offset;
    const k = guess < rowPtr[i + 1] && A.colIdx[guess] === i ? guess : findEntry(A, i, i);
    if (k >= 0) offset = k - rowPtr[i];
    for (let e = 0; e < area; e++) blocks[i * area + e] = k < 0 ? 0 : A.values[k * area + e];
  }
}
