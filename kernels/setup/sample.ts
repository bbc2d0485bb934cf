// A sample of a matrix's rows. `rows` lists them, and `placeOf` has each one's place there, from 1 on, or 0.
import { In, Matrix, Out } from '../lib/arrays';

function take(i: i32, placeOf: Out<i32>, rows: Out<i32>, count: i32): i32 {
  if (placeOf[i] !== 0) return count;
  rows[count] = i;
  placeOf[i] = count + 1;
  return count + 1;
}

/** Appends at most `size` new rows, breadth first from `seed`, to the `before` that are listed. Returns the total. */
export function takePatch(A: Matrix, seed: i32, size: i32, placeOf: Out<i32>, rows: Out<i32>, before: i32): i32 {
  const limit = before + size;
  let count = take(seed, placeOf, rows, before);
  for (let head = before; head < count && count < limit; head++) {
    for (let k = A.rowPtr[rows[head]], end = A.rowPtr[rows[head] + 1]; k < end && count < limit; k++)
      count = take(A.colIdx[k], placeOf, rows, count);
  }
  return count;
}

/** Appends the entries of each listed row that lie in listed columns. In order. */
export function copySampledRows(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  placeOf: In<i32>,
  rows: In<i32>,
  rowPtr: Out<i32>,
  colIdx: Out<i32>,
  values: Out<f64>,
): void {
  for (let place = first, entries = rowPtr[first]; place < last; place++) {
    for (let k = A.rowPtr[rows[place]], end = A.rowPtr[rows[place] + 1]; k < end; k++) {
      const column = placeOf[A.colIdx[k]] - 1;
      if (column < 0) continue;
      colIdx[entries] = column;
      values[entries++] = A.values[k];
    }
    rowPtr[place + 1] = entries;
  }
}
