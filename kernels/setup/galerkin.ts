// Rows of R A P (Gustavson 1978). A row being summed is a list of `columns` with their `sums`, from place 1 on, and
// `places` has each column's place in the list, or 0. Between rows, `places` and `sums` are all zeros.
// Each thread has its own slice of all three, with the row of R A first and that of R A P after it.
import { In, Matrix, Out } from '../lib/arrays';
import { addBlockProduct, clearBlock, moveBlock } from '../lib/blocks';
import { sortIndices } from '../lib/indices';

/** The list gains `weight` times a row of B. Returns its new length. */
function addRow(
  weight: f64,
  B: Matrix,
  row: i32,
  places: Out<i32>,
  columns: Out<i32>,
  sums: Out<f64>,
  before: i32,
): i32 {
  const colIdx = B.colIdx;
  const values = B.values;
  let count = before;
  for (let k = B.rowPtr[row], end = B.rowPtr[row + 1]; k < end; k++) {
    const j = colIdx[k];
    // A branch on whether the column is new would be unpredictable.
    let place = places[j];
    const isNew = i32(place === 0);
    count += isNew;
    place |= count & -isNew;
    places[j] = place;
    columns[place] = j;
    sums.add(place, weight * values[k]);
  }
  return count;
}

/** The same with a block of `height` rows for a weight. */
function addBlockRow(
  weight: In<f64>,
  height: i32,
  B: Matrix,
  row: i32,
  places: Out<i32>,
  columns: Out<i32>,
  sums: Out<f64>,
  before: i32,
): i32 {
  const inner = B.blockRows;
  const width = B.blockCols;
  let count = before;
  for (let k = B.rowPtr[row], end = B.rowPtr[row + 1]; k < end; k++) {
    const j = B.colIdx[k];
    if (places[j] === 0) {
      places[j] = ++count;
      columns[count] = j;
    }
    addBlockProduct(
      sums.at(places[j] * height * width),
      weight,
      B.values.from(k * inner * width),
      height,
      inner,
      width,
    );
  }
  return count;
}

function areScalar(R: Matrix, A: Matrix, P: Matrix): bool {
  return R.blockRows * A.blockRows * A.blockCols * P.blockCols === 1;
}

/** Lists row i of R A, and returns its length. */
function listLeftRow(
  i: i32,
  R: Matrix,
  A: Matrix,
  isScalar: bool,
  places: Out<i32>,
  columns: Out<i32>,
  sums: Out<f64>,
): i32 {
  const area = R.blockRows * R.blockCols;
  let count = 0;
  for (let k = R.rowPtr[i], end = R.rowPtr[i + 1]; k < end; k++) {
    if (isScalar) count = addRow(R.values[k], A, R.colIdx[k], places, columns, sums, count);
    else count = addBlockRow(R.values.from(k * area), R.blockRows, A, R.colIdx[k], places, columns, sums, count);
  }
  return count;
}

/**
 * Forms rows of R A P. Each goes to `colIdx` and `values` from `starts[i]` on, and its length to `lengths`.
 * With `cursors`, a thread chooses those starts itself, in its own `room` entries, and gives -1 to a row that does not
 * fit. Without, only the rows that have -1 in `earlierStarts` are formed.
 */
export function galerkinRows(
  first: i32,
  last: i32,
  thread: i32,
  R: Matrix,
  A: Matrix,
  P: Matrix,
  allPlaces: Out<i32>,
  allColumns: Out<i32>,
  allSums: Out<f64>,
  leftLength: i32,
  listLength: i32,
  sumsLength: i32,
  cursors: Out<i32> | null,
  room: i32,
  earlierStarts: In<i32> | null,
  starts: Out<i32>,
  lengths: Out<i32>,
  colIdx: Out<i32>,
  values: Out<f64>,
): void {
  const isScalar = areScalar(R, A, P);
  const leftArea = R.blockRows * A.blockCols;
  const area = R.blockRows * P.blockCols;
  const leftPlaces = allPlaces.at(thread * (A.cols + P.cols));
  const leftColumns = allColumns.at(thread * listLength);
  const leftSums = allSums.at(thread * sumsLength);
  const places = leftPlaces.at(A.cols);
  const columns = leftColumns.at(leftLength);
  const sums = leftSums.at(leftLength * leftArea);
  let used = cursors ? cursors[thread] : 0;
  for (let i = first; i < last; i++) {
    if (earlierStarts && changetype<In<i32>>(earlierStarts)[i] >= 0) continue;
    const leftCount = listLeftRow(i, R, A, isScalar, leftPlaces, leftColumns, leftSums);
    let count = 0;
    for (let place = 1; place <= leftCount; place++) {
      const middle = leftColumns[place];
      leftPlaces[middle] = 0;
      if (isScalar) {
        count = addRow(leftSums[place], P, middle, places, columns, sums, count);
        leftSums[place] = 0;
      } else {
        count = addBlockRow(leftSums.at(place * leftArea), R.blockRows, P, middle, places, columns, sums, count);
        clearBlock(leftSums.at(place * leftArea), leftArea);
      }
    }
    if (cursors) {
      const fits = count <= room - used;
      lengths[i] = count;
      starts[i] = fits ? thread * room + used : -1;
      if (fits) used += count;
    }
    const start = starts[i];
    if (start >= 0) sortIndices(columns.at(1), count);
    for (let k = 0; k < count; k++) {
      const j = columns[k + 1];
      if (start < 0) clearBlock(sums.at(places[j] * area), area);
      else {
        colIdx[start + k] = j;
        moveBlock(values.at((start + k) * area), sums.at(places[j] * area), area);
      }
      places[j] = 0;
    }
  }
  if (cursors) cursors[thread] = used;
}

/** Copies each row that has a start in `from` to its place by `rowPtr`. */
export function collectRows(
  first: i32,
  last: i32,
  _thread: i32,
  area: i32,
  from: In<i32>,
  fromColumns: In<i32>,
  fromValues: In<f64>,
  rowPtr: In<i32>,
  colIdx: Out<i32>,
  values: Out<f64>,
): void {
  for (let i = first; i < last; ) {
    const start = from[i];
    const to = rowPtr[i++];
    if (start < 0) continue;
    // Rows that lie one after another go in one copy.
    while (i < last && from[i] === start + rowPtr[i] - to) i++;
    colIdx.at(to).copy(fromColumns.from(start), rowPtr[i] - to);
    values.at(to * area).copy(fromValues.from(start * area), (rowPtr[i] - to) * area);
  }
}

/** The values of R A P on its known pattern. Here `places` has the positions of the row's entries. */
export function galerkinValues(
  first: i32,
  last: i32,
  thread: i32,
  R: Matrix,
  A: Matrix,
  P: Matrix,
  allPlaces: Out<i32>,
  allColumns: Out<i32>,
  allSums: Out<f64>,
  listLength: i32,
  sumsLength: i32,
  pattern: Matrix,
  values: Out<f64>,
): void {
  const isScalar = areScalar(R, A, P);
  const leftArea = R.blockRows * A.blockCols;
  const area = R.blockRows * P.blockCols;
  const leftPlaces = allPlaces.at(thread * (A.cols + P.cols));
  const leftColumns = allColumns.at(thread * listLength);
  const leftSums = allSums.at(thread * sumsLength);
  const places = leftPlaces.at(A.cols);
  const pStarts = P.rowPtr;
  const pColumns = P.colIdx;
  const pValues = P.values;
  values.clear(pattern.rowPtr[first] * area, pattern.rowPtr[last] * area);
  for (let i = first; i < last; i++) {
    for (let k = pattern.rowPtr[i], end = pattern.rowPtr[i + 1]; k < end; k++) places[pattern.colIdx[k]] = k;
    const leftCount = listLeftRow(i, R, A, isScalar, leftPlaces, leftColumns, leftSums);
    for (let place = 1; place <= leftCount; place++) {
      const middle = leftColumns[place];
      const end = pStarts[middle + 1];
      leftPlaces[middle] = 0;
      if (isScalar) {
        const weight = leftSums[place];
        leftSums[place] = 0;
        for (let k = pStarts[middle]; k < end; k++) values.add(places[pColumns[k]], weight * pValues[k]);
      } else {
        const weight = leftSums.at(place * leftArea);
        for (let k = pStarts[middle]; k < end; k++) {
          const block = pValues.from(k * P.blockRows * P.blockCols);
          addBlockProduct(values.at(places[pColumns[k]] * area), weight, block, R.blockRows, P.blockRows, P.blockCols);
        }
        clearBlock(weight, leftArea);
      }
    }
  }
}
