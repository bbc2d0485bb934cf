// Incomplete LU, row by row: l_ik = a_ik W_k, then a_ij -= l_ik u_kj within the pattern, and at last W_i = a_ii^-1.
// The factors keep A's numbering, with each row's entries in the order of elimination. The row at work is held apart,
// in slots: its lower entries, its pivot, and its upper entries.
import { In, Matrix, Out } from '../lib/arrays';
import { addBlockProduct, clearBlock } from '../lib/blocks';
import { dropRounding, invertPivot } from '../lib/pivots';

/** As numbered in src/preconditioners/ilu/numeric.ts. */
enum Kind {
  Diagonal,
  Plain,
  RowSum,
  Signed,
  Absolute,
  Positive,
}

/** A row above that is this many times longer than what is left of the present one is a hub. */
const HUB_RATIO = 16;

/** What a scalar row's pivot u gains from the entries that elimination drops: their sum, and their sum by size. */
function modification(kind: i32, u: f64, sum: f64, magnitude: f64): f64 {
  if (kind === Kind.Signed) return u < 0 ? -sum : sum;
  if (kind === Kind.Absolute) return u < 0 ? -magnitude : magnitude;
  if (kind === Kind.Positive) return u < 0 ? 0 : sum;
  return sum;
}

/** c += a b */
function addProduct(c: Out<f64>, a: In<f64>, b: In<f64>, size: i32): void {
  if (size === 1) c.add(0, a[0] * b[0]);
  else addBlockProduct(c, a, b, size, size, size);
}

/** For a few values a loop is quicker than a call. */
function copyValues(to: Out<f64>, from: In<f64>, count: i32): void {
  for (let e = 0; e < count; e++) to[e] = from[e];
}

/** Adds each row of a block to `sums`, and by size to `magnitudes`. */
function addRowSums(block: In<f64>, size: i32, sums: Out<f64>, magnitudes: Out<f64>): void {
  for (let r = 0; r < size; r++) {
    for (let c = 0; c < size; c++) {
      sums.add(r, block[r * size + c]);
      magnitudes.add(r, abs(block[r * size + c]));
    }
  }
}

/** The position of entry (i, j) in a factor, whose columns ascend by their `places`, or -1. */
function findInFactor(factor: Matrix, places: In<i32>, i: i32, j: i32): i32 {
  let low = factor.rowPtr[i];
  let high = factor.rowPtr[i + 1] - 1;
  while (low <= high) {
    const middle = (low + high) >>> 1;
    const column = factor.colIdx[middle];
    if (column === j) return middle;
    if (places[column] < places[j]) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}

/**
 * Eliminates the `rows`, each of which must come after those in its lower part, into the values L, U and W.
 * Each thread has A.rows zeros in `allSlots`, and `stride` places in `allValues` and `allIndices`: enough for
 * `longest` blocks, four more, and four vectors of a block's size.
 */
export function eliminateRows(
  first: i32,
  last: i32,
  thread: i32,
  rows: In<i32>,
  A: Matrix,
  lower: Matrix,
  upper: Matrix,
  places: In<i32>,
  kind: i32,
  tolerance: f64,
  allSlots: Out<i32>,
  allValues: Out<f64>,
  allIndices: Out<i32>,
  longest: i32,
  stride: i32,
  L: Out<f64>,
  U: Out<f64>,
  W: Out<f64>,
  repaired: Out<u8>,
): void {
  const size = A.blockRows;
  const area = size * size;
  const isModified = kind > Kind.Plain;
  const upperPtr = upper.rowPtr;
  const upperIdx = upper.colIdx;

  // One more than each column's slot, or 0 for a column outside the row.
  const slotAfter = allSlots.at(thread * A.rows);
  const columns = allIndices.at(thread * stride);
  const values = allValues.at(thread * stride);
  const before = values.at(longest * area);
  const minusL = before.at(area);
  const dropped = minusL.at(area);
  const droppedSums = dropped.at(area);
  const droppedMagnitudes = droppedSums.at(size);
  const inverterWork = droppedMagnitudes.at(size);
  const inverterIndices = columns.at(longest);

  for (let next = first; next < last; next++) {
    const i = rows[next];
    const lowerStart = lower.rowPtr[i];
    const pivotSlot = lower.rowPtr[i + 1] - lowerStart;
    const upperCount = upperPtr[i + 1] - upperPtr[i];
    const count = pivotSlot + 1 + upperCount;
    const pivot = values.at(pivotSlot * area);

    for (let slot = 0; slot < pivotSlot; slot++) columns[slot] = lower.colIdx[lowerStart + slot];
    columns[pivotSlot] = i;
    for (let k = 0; k < upperCount; k++) columns[pivotSlot + 1 + k] = upperIdx[upperPtr[i] + k];
    for (let slot = 0; slot < count; slot++) slotAfter[columns[slot]] = slot + 1;
    if (count > A.rowPtr[i + 1] - A.rowPtr[i]) clearBlock(values, count * area);
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++)
      copyValues(values.at((slotAfter[A.colIdx[k]] - 1) * area), A.values.from(k * area), area);
    copyValues(before, pivot, area);
    if (isModified) {
      clearBlock(droppedSums, size);
      clearBlock(droppedMagnitudes, size);
    }

    for (let slot = 0; slot < pivotSlot; slot++) {
      const above = columns[slot];
      const multiplier = L.at((lowerStart + slot) * area);
      if (size === 1) multiplier[0] = values[slot] * W[above];
      else {
        clearBlock(multiplier, area);
        addBlockProduct(multiplier, values.from(slot * area), W.from(above * area), size, size, size);
      }
      for (let e = 0; e < area; e++) minusL[e] = -multiplier[e];

      const start = upperPtr[above];
      const end = upperPtr[above + 1];
      if (kind === Kind.Diagonal) {
        const k = findInFactor(upper, places, above, i);
        if (k >= 0) addProduct(pivot, minusL, U.from(k * area), size);
      } else if (!isModified && (end - start) / HUB_RATIO > count - slot) {
        // Only a few entries of the row above matter, so they are looked up rather than walked to.
        for (let target = slot + 1; target < count; target++) {
          const k = findInFactor(upper, places, above, columns[target]);
          if (k >= 0) addProduct(values.at(target * area), minusL, U.from(k * area), size);
        }
      } else {
        for (let k = start; k < end; k++) {
          const target = slotAfter[upperIdx[k]] - 1;
          if (target >= 0) addProduct(values.at(target * area), minusL, U.from(k * area), size);
          else if (isModified) {
            clearBlock(dropped, area);
            addProduct(dropped, minusL, U.from(k * area), size);
            addRowSums(dropped, size, droppedSums, droppedMagnitudes);
          }
        }
      }
    }

    for (let r = 0, u = 0; isModified && r < size; r++, u += size + 1)
      pivot.add(u, modification(kind, pivot[u], droppedSums[r], droppedMagnitudes[r]));
    dropRounding(pivot, before, area);
    if (size === 1 && pivot[0] !== 0) W[i] = 1 / pivot[0];
    else if (invertPivot(A, i, pivot, before, tolerance, inverterWork, inverterIndices, W.at(i * area)))
      repaired[i] = 1;
    copyValues(U.at(upperPtr[i] * area), pivot.from(area), upperCount * area);
    for (let slot = 0; slot < count; slot++) slotAfter[columns[slot]] = 0;
  }
}
