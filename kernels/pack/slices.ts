// The layout of shaders/slice-layout.wgsl.
import { In, Matrix, Out } from '../lib/arrays';
import { storeRounded } from '../lib/rounding';

/** lengths[n] = the blocks that row order[n] stores: difference form keeps no diagonal. */
export function storedRowLengths(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  differenceForm: bool,
  order: In<i32>,
  lengths: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let n = first; n < last; n++) {
    const i = order[n];
    const end = rowPtr[i + 1];
    let length = end - rowPtr[i];
    if (differenceForm) for (let k = rowPtr[i]; k < end; k++) length -= i32(colIdx[k] === i);
    lengths[n] = length;
  }
}

/**
 * Deals each row's blocks to its lanes, V blocks a step, for a range of slices. A slice's head is four words: its first
 * place in `order`, its rows and lanes, its first vector, and its steps. Lanes are stored in tiles of `tileValues` values.
 */
export function packBlockSlices(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  differenceForm: bool,
  order: In<i32>,
  heads: In<u32>,
  V: i32,
  tileValues: i32,
  rowSumsStart: i32,
  columns: Out<u32>,
  values: Out<f32>,
  low: Out<f32> | null,
  inexact: Out<u8>,
  sources: Out<i32> | null,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const entries = A.values;
  const area = A.blockRows * A.blockCols;
  const tileLanes = tileValues / V;
  for (let slice = first; slice < last; slice++) {
    const place = heads[4 * slice] as i32;
    const rows = (heads[4 * slice + 1] & 0xff) as i32;
    const lanes = (heads[4 * slice + 1] >> 8) as i32;
    const start = heads[4 * slice + 2] as i32;
    const steps = heads[4 * slice + 3] as i32;
    for (let row = 0; row < rows; row++) {
      const i = order[place + row];
      const end = rowPtr[i + 1];
      // Padding repeats the row's last column. In a sweep any other might still hold a stale NaN.
      let column = differenceForm ? i : 0;
      for (let lane = row, k = rowPtr[i]; lane < lanes; lane += rows) {
        const inTile = lane % tileLanes;
        const tileStart = V * (start + (lane - inTile) * steps);
        const stride = min(tileValues, V * (lanes - lane + inTile));
        for (let step = 0; step < steps; step++) {
          const stepStart = tileStart + step * stride;
          for (let at = V * inTile, stop = at + V; at < stop; at++, k++) {
            if (differenceForm && k < end && colIdx[k] === i) k++;
            if (k < end) {
              column = colIdx[k];
              for (let from = k * area, to = stepStart * area + at; from < (k + 1) * area; from++, to += stride)
                storeRounded(to, entries[from], from, values, low, inexact, sources);
            }
            columns[stepStart + at] = column;
          }
        }
      }
      if (!differenceForm) continue;
      for (let e = 0; e < area; e++) {
        let sum = 0.0;
        for (let k = rowPtr[i]; k < end; k++) sum += entries[k * area + e];
        storeRounded(rowSumsStart + place * area + e * rows + row, sum, i * area + e, values, low, inexact, sources);
      }
    }
  }
}
