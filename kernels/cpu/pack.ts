// Packs a scalar matrix in slices. The ranges count slices, from `base` on.
import { In, Matrix, Out } from '../lib/arrays';
import { BY_COLUMNS, BY_DIAGONALS, LANES, sliceAt } from '../lib/cpu/slice';

/** Stands for `firstValue` until the slices are placed, in one that is the slice before, moved down the diagonal. */
const REPEATS = -1;
/** Well inside the normal numbers of f32. */
const LEAST_IN_F32 = 1e-36;
const MOST_IN_F32 = 1e36;

/** Chooses each slice's width and form. Sets misfits[0] if f32 would round a value, and [1] if one is out of its range. */
export function measureSlices(
  first: i32,
  last: i32,
  _thread: i32,
  base: i32,
  A: Matrix,
  slices: Out<i32>,
  misfits: Out<u8>,
): void {
  const rowPtr = A.rowPtr;
  const values = A.values;
  let isRounded = false;
  let isOutOfRange = false;
  for (let s = base + first; s < base + last; s++) {
    const top = s * LANES;
    const bottom = min(top + LANES, A.rows);
    const longest = longestRow(A, top, bottom);
    const slice = sliceAt(slices, s);
    const isDiagonal = bottom - top === LANES && liesOnDiagonalsOf(A, top, longest);
    slice.width = rowPtr[longest + 1] - rowPtr[longest];
    slice.origin = isDiagonal ? BY_DIAGONALS : originOf(A, top, bottom);
    slice.firstValue = isDiagonal && s > 0 && repeatsSliceBefore(A, top) ? REPEATS : 0;
    if (slice.firstValue === REPEATS) continue;
    for (let k = rowPtr[top], end = rowPtr[bottom]; k < end; k++) {
      const size = abs(values[k]);
      const isExtreme = size < LEAST_IN_F32 || size > MOST_IN_F32;
      if ((isRounded && !isExtreme) || (size as f32 as f64) === size) continue;
      isRounded = true;
      if (isExtreme) isOutOfRange = true;
    }
  }
  if (isRounded) misfits[0] = 1;
  if (isOutOfRange) misfits[1] = 1;
}

function longestRow(A: Matrix, top: i32, bottom: i32): i32 {
  const rowPtr = A.rowPtr;
  let longest = top;
  for (let i = top + 1; i < bottom; i++)
    if (rowPtr[i + 1] - rowPtr[i] > rowPtr[longest + 1] - rowPtr[longest]) longest = i;
  return longest;
}

/** Whether a slice's entries all lie on the diagonals of its row `model`, and those stay inside the matrix. */
function liesOnDiagonalsOf(A: Matrix, top: i32, model: i32): bool {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const begin = rowPtr[model];
  const end = rowPtr[model + 1];
  for (let i = top; i < top + LANES; i++) {
    for (let k = rowPtr[i], rowEnd = rowPtr[i + 1], m = begin; k < rowEnd; k++, m++) {
      const wanted = colIdx[k] - i + model;
      while (m < end && colIdx[m] !== wanted) m++;
      if (m === end) return false;
    }
  }
  for (let m = begin; m < end; m++) {
    const column = colIdx[m] - model + top;
    if (column < 0 || column + LANES > A.cols) return false;
  }
  return true;
}

function repeatsSliceBefore(A: Matrix, top: i32): bool {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  const distance = rowPtr[top] - rowPtr[top - LANES];
  for (let i = top + 1; i <= top + LANES; i++) if (rowPtr[i] - rowPtr[i - LANES] !== distance) return false;
  for (let k = rowPtr[top], end = rowPtr[top + LANES]; k < end; k++)
    if (values[k] !== values[k - distance] || colIdx[k] !== colIdx[k - distance] + LANES) return false;
  return true;
}

function originOf(A: Matrix, top: i32, bottom: i32): i32 {
  const colIdx = A.colIdx;
  let lowest = A.cols;
  let highest = 0;
  for (let k = A.rowPtr[top], end = A.rowPtr[bottom]; k < end; k++) {
    lowest = min(lowest, colIdx[k]);
    highest = max(highest, colIdx[k]);
  }
  return highest - lowest <= 0xffff ? lowest : BY_COLUMNS;
}

/**
 * Gives each slice its place; one that repeats the slice before shares that one's. `totals` gets the numbers of values
 * and indices to store, and of entries that a product goes through.
 */
export function placeSlices(count: i32, slices: Out<i32>, totals: Out<f64>): void {
  let values = 0.0;
  let indices = 0.0;
  let entries = 0.0;
  for (let s = 0; s < count; s++) {
    const slice = sliceAt(slices, s);
    const width = slice.width as f64;
    entries += width * LANES;
    if (slice.firstValue === REPEATS && sliceAt(slices, s - 1).origin === BY_DIAGONALS) {
      slice.firstValue = sliceAt(slices, s - 1).firstValue;
      slice.firstIndex = sliceAt(slices, s - 1).firstIndex;
      continue;
    }
    slice.firstValue = values as i32;
    slice.firstIndex = indices as i32;
    values += width * LANES;
    indices += width * (slice.origin === BY_DIAGONALS ? 1 : slice.origin === BY_COLUMNS ? LANES : LANES / 2);
  }
  totals[0] = values;
  totals[1] = indices;
  totals[2] = entries;
}

/** Writes the slices' indices, and their values to whichever array is given. */
export function fillSlices(
  first: i32,
  last: i32,
  _thread: i32,
  base: i32,
  A: Matrix,
  slices: In<i32>,
  indices: Out<i32>,
  singles: Out<f32> | null,
  doubles: Out<f64> | null,
): void {
  for (let s = base + first; s < base + last; s++) {
    const slice = sliceAt(slices, s);
    const before = sliceAt(slices, max(s - 1, 0));
    if (s > 0 && before.width > 0 && before.firstValue === slice.firstValue) continue;
    const own = indices.at(slice.firstIndex);
    if (singles) fillSlice<f32>(A, s * LANES, slice.width, slice.origin, own, singles.at(slice.firstValue));
    else if (doubles) fillSlice<f64>(A, s * LANES, slice.width, slice.origin, own, doubles.at(slice.firstValue));
  }
}

function fillSlice<Value>(A: Matrix, top: i32, width: i32, origin: i32, indices: Out<i32>, packed: Out<Value>): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  if (origin === BY_DIAGONALS) {
    const model = longestRow(A, top, top + LANES);
    for (let step = 0; step < width; step++) indices[step] = colIdx[rowPtr[model] + step] - model;
  }
  const shortIndices = changetype<Out<u16>>(indices);
  for (let lane = 0; lane < LANES; lane++) {
    const i = top + lane;
    const end = rowPtr[min(i + 1, A.rows)];
    // Padding repeats the last column, which is in the cache.
    let column = max(origin, 0);
    for (let step = 0, k = rowPtr[min(i, A.rows)]; step < width; step++) {
      const place = step * LANES + lane;
      let value = 0.0;
      if (k < end && (origin !== BY_DIAGONALS || colIdx[k] - i === indices[step])) {
        column = colIdx[k];
        value = values[k++];
      }
      packed[place] = value as Value;
      if (origin >= 0) shortIndices[place] = (column - origin) as u16;
      else if (origin === BY_COLUMNS) indices[place] = column;
    }
  }
}

/** losses_i = what rounding to f32 takes from the sum of row i. This range counts rows. */
export function roundingLosses(first: i32, last: i32, _thread: i32, A: Matrix, losses: Out<f64>): void {
  const rowPtr = A.rowPtr;
  const values = A.values;
  for (let i = first; i < last; i++) {
    let loss = 0.0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) loss += values[k] - (values[k] as f32 as f64);
    losses[i] = loss;
  }
}
