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

/**
 * Drops the narrow columns of each slice that repeats an earlier one's, and returns the number of slices kept. Each has
 * `words` of columns in `structure`, and after all those a head of two, which now follows the kept ones. `latest` is a
 * zeroed table of a power of two of `slots`, for 1 + the last slice kept with each hash.
 */
export function shareColumns(slices: i32, words: i32, slots: i32, latest: Out<i32>, structure: Out<u32>): i32 {
  const heads = structure.at(slices * words);
  let kept = 0;
  for (let slice = 0; slice < slices; slice++) {
    const columns = structure.at(slice * words);
    const slot = (hashOf(columns, words) as i32) & (slots - 1);
    if (latest[slot] === 0 || !areEqual(columns, structure.at((latest[slot] - 1) * words), words)) {
      structure.at(kept * words).copy(columns, words);
      latest[slot] = ++kept;
    }
    heads[2 * slice] = ((latest[slot] - 1) * words) / 2;
  }
  structure.at(kept * words).copy(heads, 2 * slices);
  return kept;
}

/** Multiplicative hashing, by the golden ratio. Only the upper bits depend on every word. */
function hashOf(words: In<u32>, count: i32): u32 {
  let hash: u32 = 0;
  for (let k = 0; k < count; k++) hash = (rotl<u32>(hash, 5) ^ words[k]) * 0x9e3779b1;
  return hash >> 16;
}

function areEqual(a: In<u32>, b: In<u32>, count: i32): bool {
  for (let k = 0; k < count; k++) if (a[k] !== b[k]) return false;
  return true;
}
