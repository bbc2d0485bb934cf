// What can be told about a square scalar matrix from its rows. Each chunk reports its own findings.
import { In, Matrix, Out } from '../lib/arrays';
import { findEntry } from '../lib/indices';

/**
 * Marks the rows whose diagonal is over `penalty` times their other entries. A chunk's eleven `findings` are: the
 * smallest and largest size of all rows, and of unmarked ones; their greatest ratio of other entries to the diagonal;
 * the first zero diagonal, or Infinity; whether a diagonal is positive, and negative; the longest row; the marks;
 * the smallest diagonal of an unmarked row.
 */
export function surveyRows(
  first: i32,
  last: i32,
  _thread: i32,
  chunk: i32,
  A: Matrix,
  penalty: f64,
  isDirichlet: Out<u8>,
  findings: Out<f64>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  let smallest = f64.POSITIVE_INFINITY;
  let largest = 0.0;
  let smallestFree = f64.POSITIVE_INFINITY;
  let largestFree = 0.0;
  let ratio = 0.0;
  let zeroDiagonal = -1;
  let signs = 0;
  let longest = 0;
  let marked = 0;
  let smallestDiagonal = f64.POSITIVE_INFINITY;
  for (let i = first; i < last; i++) {
    longest = max(longest, rowPtr[i + 1] - rowPtr[i]);
    let diagonal = 0.0;
    let others = 0.0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      if (colIdx[k] === i) diagonal = values[k];
      else others += abs(values[k]);
    }
    const own = abs(diagonal);
    const size = max(own, others);
    if (size === 0) {
      smallestDiagonal = 0;
      continue;
    }
    if (size < smallest) smallest = size;
    if (size > largest) largest = size;
    if (own > penalty * others) {
      isDirichlet[i] = 1;
      marked++;
      continue;
    }
    if (own < smallestDiagonal) smallestDiagonal = own;
    if (size < smallestFree) smallestFree = size;
    if (size > largestFree) largestFree = size;
    if (others / own > ratio) ratio = others / own;
    if (own !== 0) signs |= diagonal > 0 ? 1 : 2;
    else if (zeroDiagonal < 0) zeroDiagonal = i;
  }
  const own = findings.at(11 * (first / chunk));
  own[0] = smallest;
  own[1] = largest;
  own[2] = smallestFree;
  own[3] = largestFree;
  own[4] = ratio;
  own[5] = zeroDiagonal < 0 ? f64.POSITIVE_INFINITY : f64(zeroDiagonal);
  own[6] = f64(signs & 1);
  own[7] = f64(signs >> 1);
  own[8] = f64(longest);
  own[9] = f64(marked);
  own[10] = smallestDiagonal;
}

/** The position of entry (i, j), or -1. It is sought first at `place` in its row, and in the same run of columns. */
function findNear(A: Matrix, i: i32, j: i32, place: i32): i32 {
  const start = A.rowPtr[i];
  const length = A.rowPtr[i + 1] - start;
  if (place >= length) return findEntry(A, i, j);
  const distance = j - A.colIdx[start + place];
  const isInRow = distance >= -place && distance < length - place;
  return isInRow && A.colIdx[start + place + distance] === j ? start + place + distance : findEntry(A, i, j);
}

/** In a stencil, the diagonal is in the middle of its row. */
function diagonalOf(A: Matrix, i: i32): f64 {
  const k = findNear(A, i, i, (A.rowPtr[i + 1] - A.rowPtr[i]) >> 1);
  return k < 0 ? 0.0 : A.values[k];
}

/**
 * Gives each chunk's first entry with |a_ij - a_ji| > entryTolerance |a_ij| + diagonalTolerance sqrt|a_ii a_jj|, as a
 * row and a column, or the row -1. A pair of f32 numbers has `f32Tolerance` for its diagonal tolerance.
 * With `upperOnly` it looks at each pair once, from above the diagonal, and `unpaired` gets the entries below the
 * diagonal less those above it that have a mirror image.
 * `smallestDiagonal` lets most differences pass without a search for the two diagonals.
 */
export function findAsymmetry(
  first: i32,
  last: i32,
  _thread: i32,
  chunk: i32,
  A: Matrix,
  isDirichlet: In<u8>,
  entryTolerance: f64,
  diagonalTolerance: f64,
  f32Tolerance: f64,
  smallestDiagonal: f64,
  upperOnly: bool,
  rows: Out<i32>,
  columns: Out<i32>,
  unpaired: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  const alwaysAllowed = diagonalTolerance * smallestDiagonal;
  let balance = 0;
  for (let i = first; i < last; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      if (upperOnly && j <= i) {
        balance += i32(j < i);
        continue;
      }
      // In a stencil, the mirror image is as far from its row's start as the entry is from its row's end.
      const mirror = findNear(A, j, i, end - 1 - k);
      const image = mirror < 0 ? 0.0 : values[mirror];
      balance -= i32(mirror >= 0);
      const difference = abs(values[k] - image);
      if (difference <= alwaysAllowed) continue;
      const allowed = entryTolerance * (upperOnly ? min(abs(values[k]), abs(image)) : abs(values[k]));
      if (difference <= allowed || isDirichlet[i] !== 0 || isDirichlet[j] !== 0) continue;
      const beside = sqrt(abs(diagonalOf(A, i))) * sqrt(abs(diagonalOf(A, j)));
      const areF32 = f64(f32(values[k])) === values[k] && f64(f32(image)) === image;
      if (difference > allowed + (areF32 ? f32Tolerance : diagonalTolerance) * beside) {
        rows[first / chunk] = i;
        columns[first / chunk] = j;
        return;
      }
    }
  }
  rows[first / chunk] = -1;
  unpaired[first / chunk] = balance;
}

/** Marks each scalar row that has no other entry than its diagonal, or one over `penalty` times the others. */
export function markDirichletUnknowns(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  penalty: f64,
  marks: Out<u8>,
): void {
  const size = A.blockRows;
  const values = A.values;
  for (let i = first; i < last; i++) {
    for (let r = 0; r < size; r++) {
      let own = 0.0;
      let others = 0.0;
      for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
        const diagonal = A.colIdx[k] === i ? r : -1;
        for (let c = 0, e = (k * size + r) * size; c < size; c++) {
          if (c === diagonal) own = abs(values[e + c]);
          else others += abs(values[e + c]);
        }
      }
      marks[i * size + r] = u8(others === 0 || own > penalty * others);
    }
  }
}
