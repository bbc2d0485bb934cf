// The layout of shaders/quad-layout.wgsl. Both kernels take a range of slices, each of `height` rows.
import { In, Matrix, Out } from '../lib/arrays';
import { storeRounded } from '../lib/rounding';

/** Each slice's longest row, its lowest column, and how far above that its highest lies. */
export function measureQuadSlices(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  differenceForm: bool,
  height: i32,
  widths: Out<i32>,
  lowest: Out<i32>,
  spans: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let slice = first; slice < last; slice++) {
    let width = 0;
    let low = 0x7fffffff;
    let high = 0;
    for (let i = slice * height, lastRow = min(i + height, A.rows); i < lastRow; i++) {
      const skipped = differenceForm ? i : -1;
      let length = 0;
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        const j = colIdx[k];
        length += i32(j !== skipped);
        low = min(low, j);
        high = max(high, j);
      }
      width = max(width, length);
    }
    widths[slice] = width;
    lowest[slice] = min(low, high);
    spans[slice] = high - lowest[slice];
  }
}

/**
 * Entry n of a slice's row r goes to starts[slice] + n height + r, with its column less bases[slice]. Slices and row sums
 * are counted from `firstRow`. Columns go to `narrowColumns` if that is given. A `unit` matrix stores no values.
 */
export function packQuadSlices(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  differenceForm: bool,
  unit: bool,
  height: i32,
  firstRow: i32,
  starts: In<i32>,
  bases: In<i32>,
  rowSumsStart: i32,
  columns: Out<u32>,
  narrowColumns: Out<u16> | null,
  values: Out<f32>,
  low: Out<f32> | null,
  inexact: Out<u8>,
  sources: Out<i32> | null,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const entries = A.values;
  for (let slice = first; slice < last; slice++) {
    const top = firstRow + slice * height;
    const base = bases[slice];
    for (let i = top, lastRow = min(top + height, A.rows); i < lastRow; i++) {
      const skipped = differenceForm ? i : -1;
      let sum = 0.0;
      for (let k = rowPtr[i], end = rowPtr[i + 1], at = starts[slice] + i - top; k < end; k++) {
        const j = colIdx[k];
        const value = entries[k];
        sum += value;
        if (j === skipped) continue;
        if (!unit) storeRounded(at, value, k, values, low, inexact, sources);
        if (narrowColumns) changetype<Out<u16>>(narrowColumns)[at] = (j - base) as u16;
        else columns[at] = j - base;
        at += height;
      }
      if (differenceForm) storeRounded(rowSumsStart + i - firstRow, sum, i, values, low, inexact, sources);
    }
  }
}
