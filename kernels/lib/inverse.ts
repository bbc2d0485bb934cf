// Gauss-Jordan elimination on an n x n row-major matrix `a`, as src/matrix/dense.ts describes it.
// `scales` has the rows' scales and then the columns'. `pivots` has each row's pivot column and then each column's
// pivot row, or -1.
import { In, Out } from './arrays';
import { plusProduct } from './blocks';

const MOST_RUIZ_ROUNDS = 12;

/** The power of two that brings the root of `size` nearest to 1. */
export function rootScale(size: f64): f64 {
  let scale = 1.0;
  if (size > 0 && size < f64.POSITIVE_INFINITY) {
    while (size * scale * scale >= 2) scale *= 0.5;
    while (size * scale * scale < 0.5) scale *= 2;
  }
  return scale;
}

/** The largest size in a row or a column, each entry times its scale. */
function largestScaled(line: In<f64>, stride: i32, scales: In<f64>, n: i32): f64 {
  let largest = 0.0;
  for (let j = 0; j < n; j++) {
    const size = abs(line[j * stride]) * scales[j];
    if (size > largest) largest = size;
  }
  return largest;
}

/** Equilibrates `given` into `a` by Ruiz's iteration in powers of two, which is exact and keeps symmetry. */
function beginElimination(given: In<f64>, n: i32, a: Out<f64>, scales: Out<f64>, pivots: Out<i32>): void {
  const columnScales = scales.at(n);
  for (let i = 0; i < 2 * n; i++) {
    scales[i] = 1;
    pivots[i] = -1;
  }
  for (let changed = true, round = 0; changed && round < MOST_RUIZ_ROUNDS; round++) {
    changed = false;
    for (let i = 0; i < n; i++) {
      const forRow = largestScaled(given.from(i * n), 1, columnScales, n) * scales[i];
      const forColumn = largestScaled(given.from(i), n, scales, n) * columnScales[i];
      if (max(forRow, forColumn) < 4 && min(forRow, forColumn) > 0.25) continue;
      scales[i] = scales[i] * rootScale(forRow);
      columnScales[i] = columnScales[i] * rootScale(forColumn);
      changed = true;
    }
  }
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) a[i * n + j] = given[i * n + j] * scales[i] * columnScales[j];
}

/** The largest diagonal entry left, if nothing in its row or column is much larger, or -1. It spares a search of all. */
function dominantDiagonal(a: In<f64>, n: i32, columnOf: In<i32>, rowOf: In<i32>, tolerance: f64): i32 {
  let p = 0;
  let largest = 0.0;
  for (let i = 0; i < n; i++) {
    if (columnOf[i] >= 0 || rowOf[i] >= 0 || abs(a[i * n + i]) <= largest) continue;
    largest = abs(a[i * n + i]);
    p = i;
  }
  for (let j = 0; j < n; j++) {
    if (rowOf[j] < 0 && abs(a[p * n + j]) > 2 * largest) return -1;
    if (columnOf[j] < 0 && abs(a[j * n + p]) > 2 * largest) return -1;
  }
  return largest > tolerance ? p * n + p : -1;
}

/** The position of the largest entry left, or -1. The diagonal wins unless it is much smaller. */
function largestEntry(a: In<f64>, n: i32, columnOf: In<i32>, rowOf: In<i32>, tolerance: f64): i32 {
  let best = -1;
  let largest = tolerance;
  for (let i = 0; i < n; i++) {
    if (columnOf[i] >= 0) continue;
    for (let j = 0; j < n; j++) {
      const size = abs(a[i * n + j]) * (i === j ? 2.0 : 1.0);
      if (size > largest && rowOf[j] < 0) {
        largest = size;
        best = i * n + j;
      }
    }
  }
  return best;
}

/** Solves one more equation p for an unknown q, and substitutes that into the others. False if no pivot is left. */
function eliminateOne(a: Out<f64>, n: i32, pivots: Out<i32>, tolerance: f64): bool {
  let pivot = dominantDiagonal(a, n, pivots, pivots.from(n), tolerance);
  if (pivot < 0) pivot = largestEntry(a, n, pivots, pivots.from(n), tolerance);
  if (pivot < 0) return false;
  const p = pivot / n;
  const q = pivot % n;
  const solved = a.at(p * n);
  const inverse = 1 / solved[q];
  for (let j = 0; j < n; j++) solved[j] = solved[j] * -inverse;
  solved[q] = inverse;
  for (let i = 0; i < n; i++) {
    const row = a.at(i * n);
    const factor = row[q];
    if (i === p || factor === 0) continue;
    row[q] = 0;
    let j = 0;
    if (ASC_FEATURE_SIMD) {
      const factors = f64x2.splat(factor);
      for (; j + 4 <= n; j += 4) {
        row.setVector(j, plusProduct(row.vector(j), factors, solved.vector(j)));
        row.setVector(j + 2, plusProduct(row.vector(j + 2), factors, solved.vector(j + 2)));
      }
    }
    for (; j < n; j++) row.add(j, factor * solved[j]);
  }
  pivots[p] = q;
  pivots[n + q] = p;
  return true;
}

/** Undoes the pivoting and the scaling. */
function endElimination(a: In<f64>, n: i32, scales: In<f64>, pivots: In<i32>, inverse: Out<f64>): void {
  for (let j = 0; j < n; j++) {
    const row = pivots[n + j];
    for (let i = 0; i < n; i++)
      inverse[j * n + i] = row >= 0 && pivots[i] >= 0 ? scales[n + j] * a[row * n + pivots[i]] * scales[i] : 0.0;
  }
}

/** All the steps. It returns the rank. `work` has n (n + 2) places and `pivots` 2 n. `inverse` may be `given`. */
export function invertBlock(
  given: In<f64>,
  n: i32,
  tolerance: f64,
  work: Out<f64>,
  pivots: Out<i32>,
  inverse: Out<f64>,
): i32 {
  const scales = work.at(n * n);
  beginElimination(given, n, work, scales, pivots);
  let rank = 0;
  while (rank < n && eliminateOne(work, n, pivots, tolerance)) rank++;
  endElimination(work, n, scales, pivots, inverse);
  return rank;
}
