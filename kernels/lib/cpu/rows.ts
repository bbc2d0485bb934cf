// Products with a matrix in compressed sparse rows.
import { In, Matrix, Out } from '../arrays';
import { plusProduct, sumOfLanes } from './vectors';

/** Writes block rows `first` to `last` of A x from the start of `sums`. */
export function sumRows(A: Matrix, first: i32, last: i32, x: In<f64>, sums: Out<f64>): void {
  const R = A.blockRows;
  const C = A.blockCols;
  if (R === 1 && C === 1) {
    sumScalarRows(A, first, last, x, sums);
    return;
  }
  for (let i = first; i < last; i++) {
    const row = sums.at((i - first) * R);
    let r = 0;
    if (ASC_FEATURE_SIMD) {
      if (C === 3 || C === 6) for (; r + 3 <= R; r += 3) sumThreeLines(A, i, r, x, row);
      else if (C > 1) for (; r + 2 <= R; r += 2) sumTwoLines(A, i, r, x, row);
    }
    for (; r < R; r++) row[r] = sumOfLine(A, i, r, x);
  }
}

function sumScalarRows(A: Matrix, first: i32, last: i32, x: In<f64>, sums: Out<f64>): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = first, k = rowPtr[first]; i < last; i++) {
    const end = rowPtr[i + 1];
    let sum = 0.0;
    // Two at a time, which halves the loop's own work and the chain of additions.
    for (; k + 1 < end; k += 2) sum += values[k] * x[colIdx[k]] + values[k + 1] * x[colIdx[k + 1]];
    for (; k < end; k++) sum += values[k] * x[colIdx[k]];
    sums[i - first] = sum;
  }
}

/** Line r of block row i, times x. */
function sumOfLine(A: Matrix, i: i32, r: i32, x: In<f64>): f64 {
  const R = A.blockRows;
  const C = A.blockCols;
  let sum = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const line = A.values.from((k * R + r) * C);
    const part = x.from(A.colIdx[k] * C);
    for (let c = 0; c < C; c++) sum += line[c] * part[c];
  }
  return sum;
}

/** Lines r and r + 1 of block row i, times x. */
function sumTwoLines(A: Matrix, i: i32, r: i32, x: In<f64>, sums: Out<f64>): void {
  const R = A.blockRows;
  const C = A.blockCols;
  const colIdx = A.colIdx;
  const values = A.values;
  let upper = f64x2.splat(0);
  let lower = upper;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const lines = values.from((k * R + r) * C);
    const part = x.from(colIdx[k] * C);
    let c = 0;
    for (; c + 2 <= C; c += 2) {
      upper = plusProduct(upper, lines.vector(c), part.vector(c));
      lower = plusProduct(lower, lines.vector(C + c), part.vector(c));
    }
    if (c < C) {
      upper = plusProduct(upper, lines.halfVector(c), part.halfVector(c));
      lower = plusProduct(lower, lines.halfVector(C + c), part.halfVector(c));
    }
  }
  sums[r] = sumOfLanes(upper);
  sums[r + 1] = sumOfLanes(lower);
}

/** Lines r to r + 2 of block row i, times x, for blocks 3 or 6 wide, as on every level of 3D elasticity. */
function sumThreeLines(A: Matrix, i: i32, r: i32, x: In<f64>, sums: Out<f64>): void {
  const R = A.blockRows;
  const C = A.blockCols;
  const colIdx = A.colIdx;
  const values = A.values;
  let upper = f64x2.splat(0);
  let middle = upper;
  let lower = upper;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const lines = values.from((k * R + r) * C);
    const part = x.from(colIdx[k] * C);
    if (C === 3) {
      upper = f64x2.add(upper, threeTerms(lines, part));
      middle = f64x2.add(middle, threeTerms(lines.from(3), part));
      lower = f64x2.add(lower, threeTerms(lines.from(6), part));
    } else {
      upper = f64x2.add(upper, sixTerms(lines, part));
      middle = f64x2.add(middle, sixTerms(lines.from(6), part));
      lower = f64x2.add(lower, sixTerms(lines.from(12), part));
    }
  }
  sums[r] = sumOfLanes(upper);
  sums[r + 1] = sumOfLanes(middle);
  sums[r + 2] = sumOfLanes(lower);
}

/** The lanes add up to a . b. */
function threeTerms(a: In<f64>, b: In<f64>): v128 {
  return plusProduct(f64x2.mul(a.vector(0), b.vector(0)), a.halfVector(2), b.halfVector(2));
}

function sixTerms(a: In<f64>, b: In<f64>): v128 {
  const four = plusProduct(f64x2.mul(a.vector(0), b.vector(0)), a.vector(2), b.vector(2));
  return plusProduct(four, a.vector(4), b.vector(4));
}
