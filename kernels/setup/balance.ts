// Row weights under which a scalar matrix is symmetric.
import { In, Matrix, Out } from '../lib/arrays';
import { findEntry, sampledIndex } from '../lib/indices';

/** Enough entries of a row to close a cycle on a grid. */
const FOLLOWED = 4;

/**
 * Walks breadth first through each part that `isBalanced`, and gives its rows `weights` with y_i a_ij = y_j a_ji, from 1
 * at the first. It leaves a part, and clears its flag, at the first cycle that misses by more than `tolerance`, or the
 * first row whose weight and weighted diagonal are both beyond a factor of `span` from the first row's.
 * Entries up to `negligible` times their row's diagonal are not followed.
 * `weights` starts as zeros, and rows that the walk does not reach get 1.
 */
export function walkDetailedBalance(
  A: Matrix,
  partOf: In<i32>,
  tolerance: f64,
  negligible: f64,
  span: f64,
  isBalanced: Out<u8>,
  weights: Out<f64>,
  queue: Out<i32>,
): void {
  for (let root = 0; root < A.rows; root++) {
    if (weights[root] !== 0) continue;
    weights[root] = 1;
    const part = partOf[root];
    if (part < 0) continue;
    queue[0] = root;
    const firstDiagonal = entryAt(A, root, root);
    for (let next = 0, end = 1; next < end && isBalanced[part] !== 0; next++) {
      const i = queue[next];
      const diagonal = entryAt(A, i, i);
      if (!isWithin(span, weights[i]) && !isWithin(span, (weights[i] * diagonal) / firstDiagonal)) isBalanced[part] = 0;
      const least = negligible * abs(diagonal);
      for (let k = A.rowPtr[i], stop = A.rowPtr[i + 1]; k < stop; k++) {
        const j = A.colIdx[k];
        if (j === i || abs(A.values[k]) <= least || partOf[j] !== part) continue;
        const weight = weights[i] * (A.values[k] / entryAt(A, j, i));
        if (weights[j] === 0 && isWithin(f64.POSITIVE_INFINITY, weight)) {
          weights[j] = weight;
          queue[end++] = j;
        }
        // This fails too for a missing mirror entry, and for a weight outside the range of f64.
        if (!(abs(weight - weights[j]) < tolerance * abs(weight))) isBalanced[part] = 0;
      }
    }
  }
}

/**
 * Whether a cycle of four rows, through one of `samples` rows, has other products of entries one way round than the
 * other, which rules out any weights (Kolmogorov's criterion). It needs no memory, and follows a row's first entries only.
 */
export function hasUnbalancedCycle(A: Matrix, samples: i32, tolerance: f64, negligible: f64): bool {
  for (let sample = 0; sample < samples; sample++) {
    const i = sampledIndex(sample + 1, A.rows);
    for (let k = A.rowPtr[i], end = min(k + FOLLOWED, A.rowPtr[i + 1]); k < end; k++) {
      const j = A.colIdx[k];
      for (let l = A.rowPtr[j], stop = min(l + FOLLOWED, A.rowPtr[j + 1]); l < stop; l++) {
        const far = A.colIdx[l];
        const there = quotient(A, i, j, negligible) * quotient(A, j, far, negligible);
        for (let m = k + 1; m < end; m++) {
          const back = quotient(A, far, A.colIdx[m], negligible) * quotient(A, A.colIdx[m], i, negligible);
          if (abs(there * back - 1) > tolerance) return true;
        }
      }
    }
  }
  return false;
}

/** a_ij / a_ji, or NaN where either is negligible in its row, as in a Dirichlet row. */
function quotient(A: Matrix, i: i32, j: i32, negligible: f64): f64 {
  const entry = entryAt(A, i, j);
  const mirror = entryAt(A, j, i);
  const counts = abs(entry) > negligible * abs(entryAt(A, i, i)) && abs(mirror) > negligible * abs(entryAt(A, j, j));
  return counts ? entry / mirror : f64.NaN;
}

function isWithin(span: f64, factor: f64): bool {
  return abs(factor) < span && abs(factor) > 1 / span;
}

function entryAt(A: Matrix, i: i32, j: i32): f64 {
  const k = findEntry(A, i, j);
  return k < 0 ? 0.0 : A.values[k];
}

/** Multiplies each row by its factor. */
export function multiplyRows(first: i32, last: i32, _thread: i32, A: Matrix, factors: In<f64>, values: Out<f64>): void {
  for (let i = first; i < last; i++)
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) values[k] = factors[i] * A.values[k];
}
