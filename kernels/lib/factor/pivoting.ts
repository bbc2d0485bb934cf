// Threshold pivoting among a front's fully summed rows (Duff and Reid, "The multifrontal solution of indefinite sparse
// symmetric linear equations", 1983). A candidate is tried on a copy, so one that fails leaves nothing to undo.
import { In, Out } from '../arrays';
import { columnOf, exchangeLines, exchangeSymmetrically, Front, fetchLine, TILE } from './front';

/** A pivot must be this fraction of its column's largest entry. Less delays less, but f32 needs tame factors. */
const THRESHOLD = 0.1;
/** LU's must also be this fraction of its row's, as in rook pivoting. Else a singular matrix could get any U and any x. */
const ROW_THRESHOLD = 0.01;
/**
 * In a symmetric matrix a pivot d changes no entry by more than largest^2 / d. Definiteness keeps that below the
 * scaled diagonal, which is under 2, so with this bound a definite matrix takes its pivots as they come: Cholesky.
 */
const SYMMETRIC_GROWTH = 8.0;
/** A column of the scaled matrix that cancels to this is rounding. A contrast of 1e8 leaves true pivots near 1e-9. */
const NEGLIGIBLE = 1e-12;

/** D⁻¹, by the planned places of the pivots' rows. The twin of `Elimination.pivots`. */
@unmanaged
export class Pivots {
  inverseDiagonal: Out<f64>;
  inverseSubdiagonal: Out<f64>;
}

/** Takes pivots until the panel is full or every candidate has failed. Returns whether it took any. */
export function factorisePanel(front: Front, pivots: Pivots): bool {
  front.applied = front.pivots;
  while (front.pivots - front.applied < front.panelWidth && front.failures < front.candidates - front.pivots) {
    const c = front.cursor >= front.pivots && front.cursor < front.candidates ? front.cursor : front.pivots;
    const isTaken = front.isSymmetric ? trySymmetricPivot(front, pivots, c) : tryColumn(front, pivots, c);
    front.failures = isTaken ? 0 : front.failures + 1;
    front.cursor = c + 1;
  }
  return front.pivots > front.applied;
}

/** Tries candidate c as a 1 x 1 pivot, and then as half of a 2 x 2 one. */
function trySymmetricPivot(front: Front, pivots: Pivots, c: i32): bool {
  const column = front.lower.line;
  fetchLine(front, front.lower, front.upper, c, column);
  const size = abs(column[c]);
  const largest = largestIn(column, front.pivots, front.size);
  const isNull = largest <= NEGLIGIBLE;
  const isStable = size >= THRESHOLD * largest || (size > NEGLIGIBLE && largest * largest <= SYMMETRIC_GROWTH * size);
  if (!isNull && !isStable) return tryPair(front, pivots, c);
  exchangeSymmetrically(front, front.pivots, c);
  takePivot(front, pivots, column, isNull ? 0 : 1 / column[front.pivots]);
  return true;
}

/** Tries c, whose column has been fetched, with the candidate to which it is most strongly coupled. */
function tryPair(front: Front, pivots: Pivots, c: i32): bool {
  const p = front.pivots;
  const first = front.lower.line;
  const second = front.upper.line;
  const a = first[c];
  first[c] = 0;
  const r = placeOfLargest(first, p, front.candidates);
  const b = first[r];
  if (abs(b) <= NEGLIGIBLE) return false;
  fetchLine(front, front.lower, front.upper, r, second);
  const d = second[r];
  first[r] = 0;
  second[r] = 0;
  second[c] = 0;
  const inFirst = largestIn(first, p, front.size);
  const inSecond = largestIn(second, p, front.size);
  const determinant = a * d - b * b;
  const growth = max(abs(d) * inFirst + abs(b) * inSecond, abs(b) * inFirst + abs(a) * inSecond);
  // Where the determinant cancels, r's diagonal is large, and r is better taken alone.
  if (!(abs(determinant) >= max(THRESHOLD * growth, 0.5 * b * b))) return false;
  exchangeSymmetrically(front, p, c);
  exchangeSymmetrically(front, p + 1, r === p ? c : r);
  takePair(front, pivots, d / determinant, -b / determinant, a / determinant);
  return true;
}

/** Looks for a pivot in column c, on the diagonal if it can. A null column needs a null row to go with it. */
function tryColumn(front: Front, pivots: Pivots, c: i32): bool {
  const p = front.pivots;
  const column = front.lower.line;
  const row = front.upper.line;
  fetchLine(front, front.lower, front.upper, c, column);
  const largest = largestIn(column, p, front.size);
  const isNull = largest <= NEGLIGIBLE;
  const r = isNull || abs(column[c]) >= THRESHOLD * largest ? c : placeOfLargest(column, p, front.candidates);
  if (!isNull && !(abs(column[r]) >= THRESHOLD * largest)) return false;
  fetchLine(front, front.upper, front.lower, r, row);
  const inRow = largestIn(row, p, front.size);
  if (isNull ? inRow > NEGLIGIBLE : abs(column[r]) < ROW_THRESHOLD * inRow) return false;
  exchangeLines(front, front.lower, front.upper, p, r);
  exchangeLines(front, front.upper, front.lower, p, c);
  const inverse = isNull ? 0.0 : 1 / column[p];
  const stored = columnOf(front.upper.entries, front.size, p);
  for (let j = p + 1; j < front.size; j++) stored[j] = inverse * row[j];
  takePivot(front, pivots, row, inverse);
  return true;
}

/** Makes the fetched column the next of L, and adds it and `row` to the panels. */
function takePivot(front: Front, pivots: Pivots, row: In<f64>, inverse: f64): void {
  const p = front.pivots;
  const size = front.size;
  const stride = front.tileStride;
  const column = front.lower.line;
  const stored = columnOf(front.lower.entries, size, p);
  const left = front.lower.panel.at(TILE * (p - front.applied));
  const right = front.upper.panel.at(TILE * (p - front.applied));
  let i = size;
  if (ASC_FEATURE_SIMD) {
    const factor = f64x2.splat(inverse);
    for (let at = front.inPanel(size - TILE); i - TILE > p; at -= stride) {
      i -= TILE;
      const top = f64x2.mul(factor, column.vector(i));
      const bottom = f64x2.mul(factor, column.vector(i + 2));
      stored.setVector(i, top);
      stored.setVector(i + 2, bottom);
      left.setVector(at, top);
      left.setVector(at + 2, bottom);
      right.setVector(at, row.vector(i));
      right.setVector(at + 2, row.vector(i + 2));
    }
  }
  while (--i > p) {
    const at = front.inPanel(i);
    stored[i] = inverse * column[i];
    left[at] = stored[i];
    right[at] = row[i];
  }
  recordPivot(front, pivots, inverse, 0);
}

/** The same for the two fetched columns, and a 2 x 2 pivot with the inverse [a b; b d]. */
function takePair(front: Front, pivots: Pivots, a: f64, b: f64, d: f64): void {
  const p = front.pivots;
  const first = front.lower.line;
  const second = front.upper.line;
  const storedFirst = columnOf(front.lower.entries, front.size, p);
  const storedSecond = columnOf(front.lower.entries, front.size, p + 1);
  const left = front.lower.panel.at(TILE * (p - front.applied));
  const right = front.upper.panel.at(TILE * (p - front.applied));
  storedFirst[p + 1] = 0;
  for (let i = p + 2; i < front.size; i++) {
    const at = front.inPanel(i);
    storedFirst[i] = a * first[i] + b * second[i];
    storedSecond[i] = b * first[i] + d * second[i];
    left[at] = storedFirst[i];
    left[at + TILE] = storedSecond[i];
    right[at] = first[i];
    right[at + TILE] = second[i];
  }
  recordPivot(front, pivots, a, b);
  recordPivot(front, pivots, d, 0);
}

function recordPivot(front: Front, pivots: Pivots, diagonal: f64, subdiagonal: f64): void {
  const row = front.lower.indices[front.pivots++];
  pivots.inverseDiagonal[row] = diagonal;
  pivots.inverseSubdiagonal[row] = subdiagonal;
}

function largestIn(line: In<f64>, first: i32, last: i32): f64 {
  let largest = 0.0;
  let i = first;
  if (ASC_FEATURE_SIMD) {
    let lanes = f64x2.abs(line.splat(last - 1));
    for (; i + 2 <= last; i += 2) lanes = f64x2.pmax(lanes, f64x2.abs(line.vector(i)));
    return max(f64x2.extract_lane(lanes, 0), f64x2.extract_lane(lanes, 1));
  }
  for (; i < last; i++) largest = max(largest, abs(line[i]));
  return largest;
}

function placeOfLargest(line: In<f64>, first: i32, last: i32): i32 {
  let best = first;
  for (let i = first + 1; i < last; i++) if (abs(line[i]) > abs(line[best])) best = i;
  return best;
}
