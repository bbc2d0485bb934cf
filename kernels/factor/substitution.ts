// Solves with the factors of src/factorisation/factors.ts, for `count` vectors of length n that follow one another.
// A front's rows are gathered into `work`, and its columns pass over them four at a time.
import { In, Out } from '../lib/arrays';
import { plusProduct } from '../lib/blocks';
import { columnOf } from '../lib/factor/front';

/** y_k = scales_k b_order(k). */
export function gatherScaled(
  first: i32,
  last: i32,
  _thread: i32,
  order: In<i32>,
  scales: In<f64>,
  n: i32,
  count: i32,
  b: In<f64>,
  y: Out<f64>,
): void {
  for (let at = 0; at < count * n; at += n) for (let k = first; k < last; k++) y[at + k] = scales[k] * b[at + order[k]];
}

/** x_order(k) = scales_k y_k. */
export function scatterScaled(
  first: i32,
  last: i32,
  _thread: i32,
  order: In<i32>,
  scales: In<f64>,
  n: i32,
  count: i32,
  y: In<f64>,
  x: Out<f64>,
): void {
  for (let at = 0; at < count * n; at += n) for (let k = first; k < last; k++) x[at + order[k]] = scales[k] * y[at + k];
}

/** y = D⁻¹ y. A 2 x 2 pivot belongs to the chunk that has its first row. */
export function divideByPivots(
  first: i32,
  last: i32,
  _thread: i32,
  diagonal: In<f64>,
  subdiagonal: In<f64>,
  n: i32,
  count: i32,
  vectors: Out<f64>,
): void {
  for (let v = 0; v < count; v++) {
    const y = vectors.at(v * n);
    for (let k = first + i32(first > 0 && subdiagonal[first - 1] !== 0); k < last; k++) {
      const own = y[k];
      y[k] = diagonal[k] * own;
      if (subdiagonal[k] === 0) continue;
      y.add(k, subdiagonal[k] * y[k + 1]);
      y[k + 1] = subdiagonal[k] * own + diagonal[k + 1] * y[k + 1];
      k++;
    }
  }
}

/** y = L⁻¹ y. */
export function substituteForward(
  first: i32,
  last: i32,
  _thread: i32,
  firstPivot: In<i32>,
  sizes: In<i32>,
  firstIndex: In<i32>,
  firstValue: In<i32>,
  indices: In<i32>,
  values: In<f64>,
  n: i32,
  count: i32,
  y: Out<f64>,
  work: Out<f64>,
): void {
  for (let s = first; s < last; s++) {
    const size = sizes[s];
    const pivots = firstPivot[s + 1] - firstPivot[s];
    const rows = indices.from(firstIndex[s]);
    const L = values.from(firstValue[s]);
    let j = 0;
    if (pivots >= 4) {
      for (let v = 0; v < count; v++) gather(y.from(v * n), rows, size, work.at(v * size));
      for (; j + 4 <= pivots; j += 4) for (let v = 0; v < count; v++) forwardByFour(L, size, j, work.at(v * size));
      for (; j < pivots; j++) for (let v = 0; v < count; v++) forwardByOne(L, size, j, work.at(v * size));
      for (let v = 0; v < count; v++) scatter(work.from(v * size), rows, size, y.at(v * n));
    }
    for (; j < pivots; j++) for (let v = 0; v < count; v++) forwardInPlace(L, rows, size, j, y.at(v * n));
  }
}

/** y = U⁻¹ y. It counts the fronts from the last. */
export function substituteBackward(
  first: i32,
  last: i32,
  _thread: i32,
  fronts: i32,
  firstPivot: In<i32>,
  sizes: In<i32>,
  firstIndex: In<i32>,
  firstValue: In<i32>,
  indices: In<i32>,
  values: In<f64>,
  n: i32,
  count: i32,
  y: Out<f64>,
  work: Out<f64>,
): void {
  for (let s = fronts - 1 - first; s >= fronts - last; s--) {
    const size = sizes[s];
    const pivots = firstPivot[s + 1] - firstPivot[s];
    const rows = indices.from(firstIndex[s]);
    const U = values.from(firstValue[s]);
    let j = pivots;
    if (pivots >= 4) {
      for (let v = 0; v < count; v++) gather(y.from(v * n), rows, size, work.at(v * size));
      for (; j % 4 !== 0; j--) for (let v = 0; v < count; v++) backwardByOne(U, size, j - 1, work.at(v * size));
      for (; j > 0; j -= 4) for (let v = 0; v < count; v++) backwardByFour(U, size, j - 4, work.at(v * size));
      for (let v = 0; v < count; v++) scatter(work.from(v * size), rows, pivots, y.at(v * n));
    }
    for (; j > 0; j--) for (let v = 0; v < count; v++) backwardInPlace(U, rows, size, j - 1, y.at(v * n));
  }
}

function gather(y: In<f64>, rows: In<i32>, size: i32, w: Out<f64>): void {
  for (let i = 0; i < size; i++) w[i] = y[rows[i]];
}

function scatter(w: In<f64>, rows: In<i32>, size: i32, y: Out<f64>): void {
  for (let i = 0; i < size; i++) y[rows[i]] = w[i];
}

/** For a front too narrow to repay gathering. */
function forwardInPlace(L: In<f64>, rows: In<i32>, size: i32, j: i32, y: Out<f64>): void {
  const column = columnOf(L, size, j);
  const known = -y[rows[j]];
  for (let i = j + 1; i < size; i++) y.add(rows[i], column[i] * known);
}

function backwardInPlace(U: In<f64>, rows: In<i32>, size: i32, j: i32, y: Out<f64>): void {
  const row = columnOf(U, size, j);
  let sum = 0.0;
  for (let i = size - 1; i > j; i--) sum += row[i] * y[rows[i]];
  y.add(rows[j], -sum);
}

function forwardByOne(L: In<f64>, size: i32, j: i32, w: Out<f64>): void {
  const column = columnOf(L, size, j);
  const known = -w[j];
  let i = j + 1;
  if (ASC_FEATURE_SIMD)
    for (; i + 2 <= size; i += 2) w.setVector(i, plusProduct(w.vector(i), column.vector(i), f64x2.splat(known)));
  for (; i < size; i++) w.add(i, column[i] * known);
}

function backwardByOne(U: In<f64>, size: i32, j: i32, w: Out<f64>): void {
  const row = columnOf(U, size, j);
  let sum = 0.0;
  let i = j + 1;
  if (ASC_FEATURE_SIMD) {
    let sums = f64x2.splat(0);
    for (; i + 2 <= size; i += 2) sums = plusProduct(sums, row.vector(i), w.vector(i));
    sum = sumOfLanes(sums);
  }
  for (; i < size; i++) sum += row[i] * w[i];
  w.add(j, -sum);
}

function forwardByFour(L: In<f64>, size: i32, j: i32, w: Out<f64>): void {
  const a = columnOf(L, size, j);
  const b = a.from(size - j - 1);
  const c = b.from(size - j - 2);
  const d = c.from(size - j - 3);
  const ya = w[j];
  const yb = w[j + 1] - a[j + 1] * ya;
  const yc = w[j + 2] - a[j + 2] * ya - b[j + 2] * yb;
  const yd = w[j + 3] - a[j + 3] * ya - b[j + 3] * yb - c[j + 3] * yc;
  w[j + 1] = yb;
  w[j + 2] = yc;
  w[j + 3] = yd;
  let i = j + 4;
  if (ASC_FEATURE_SIMD) {
    const va = f64x2.splat(ya);
    const vb = f64x2.splat(yb);
    const vc = f64x2.splat(yc);
    const vd = f64x2.splat(yd);
    for (; i + 2 <= size; i += 2) {
      const left = plusProduct(f64x2.mul(a.vector(i), va), b.vector(i), vb);
      const right = plusProduct(f64x2.mul(c.vector(i), vc), d.vector(i), vd);
      w.setVector(i, f64x2.sub(w.vector(i), f64x2.add(left, right)));
    }
  }
  for (; i < size; i++) w[i] = w[i] - (a[i] * ya + b[i] * yb + (c[i] * yc + d[i] * yd));
}

/** It reads the rows from their ends, so that the whole sweep moves one way through memory. */
function backwardByFour(U: In<f64>, size: i32, j: i32, w: Out<f64>): void {
  const a = columnOf(U, size, j);
  const b = a.from(size - j - 1);
  const c = b.from(size - j - 2);
  const d = c.from(size - j - 3);
  let xa = w[j];
  let xb = w[j + 1];
  let xc = w[j + 2];
  let xd = w[j + 3];
  let i = size;
  if (ASC_FEATURE_SIMD) {
    let sa = f64x2.splat(0);
    let sb = sa;
    let sc = sa;
    let sd = sa;
    while (i - 2 >= j + 4) {
      i -= 2;
      const known = w.vector(i);
      sa = plusProduct(sa, a.vector(i), known);
      sb = plusProduct(sb, b.vector(i), known);
      sc = plusProduct(sc, c.vector(i), known);
      sd = plusProduct(sd, d.vector(i), known);
    }
    xa -= sumOfLanes(sa);
    xb -= sumOfLanes(sb);
    xc -= sumOfLanes(sc);
    xd -= sumOfLanes(sd);
  }
  while (--i >= j + 4) {
    xa -= a[i] * w[i];
    xb -= b[i] * w[i];
    xc -= c[i] * w[i];
    xd -= d[i] * w[i];
  }
  xc -= c[j + 3] * xd;
  xb -= b[j + 3] * xd + b[j + 2] * xc;
  w[j] = xa - (a[j + 3] * xd + a[j + 2] * xc + a[j + 1] * xb);
  w[j + 1] = xb;
  w[j + 2] = xc;
  w[j + 3] = xd;
}

function sumOfLanes(sums: v128): f64 {
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}
