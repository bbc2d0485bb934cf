// Textbook linear algebra on arrays of rows. It shares no code with the library, which it judges.

/** A SparseMatrix, or the library's inner block matrix, as an array of rows. */
export function toDense(A) {
  const { rows, cols, rowPtr, colIdx, values, blockRows: R = 1, blockCols: C = 1 } = A.toCsr?.() ?? A;
  const dense = Array.from({ length: rows * R }, () => new Array(cols * C).fill(0));
  for (let i = 0; i < rows; i++)
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++)
      for (let e = 0; e < R * C; e++)
        dense[i * R + Math.floor(e / C)][colIdx[k] * C + (e % C)] += values[k * R * C + e];
  return dense;
}

export const dot = (a, b) => a.reduce((sum, v, i) => sum + v * b[i], 0);
export const mean = (v) => v.reduce((sum, entry) => sum + entry, 0) / v.length;
export const largest = (v) => v.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
export const times = (A, x) => A.map((row) => dot(row, x));
export const transposed = (A) => A[0].map((_, j) => A.map((row) => row[j]));

export function norm(v) {
  const size = largest(v);
  return size && size * Math.sqrt(v.reduce((sum, entry) => sum + (entry / size) ** 2, 0));
}

export function product(A, B) {
  const columns = transposed(B);
  return A.map((row) => times(columns, row));
}

/** Gaussian elimination with partial pivoting. */
export function denseSolve(A, b) {
  const rows = A.map((row, i) => [...row, b[i]]);
  const n = rows.length;
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[pivot][k])) pivot = i;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    for (let i = k + 1; i < n; i++) {
      const factor = rows[i][k] / rows[k][k];
      if (factor !== 0) for (let j = k; j <= n; j++) rows[i][j] -= factor * rows[k][j];
    }
  }
  const x = new Float64Array(n);
  for (let i = n - 1; i >= 0; i--) x[i] = (rows[i][n] - dot(x, rows[i])) / rows[i][i];
  return x;
}

/** The largest difference, over the largest expected entry. NaN where the lengths differ, which fails any bound. */
export function relativeError(actual, expected) {
  if (actual.length !== expected.length) return Number.NaN;
  return largest(Array.from(actual, (v: number, i) => v - expected[i])) / (largest(expected) || 1);
}

/** A x in f64 without a dense copy, for a SparseMatrix or a block matrix. */
export function sparseTimes(A, x) {
  const { rows, rowPtr, colIdx, values, blockRows: R = 1, blockCols: C = 1 } = A.toCsr?.() ?? A;
  const y = new Float64Array(rows * R);
  for (let i = 0; i < rows; i++)
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++)
      for (let e = 0; e < R * C; e++)
        y[i * R + Math.floor(e / C)] += values[k * R * C + e] * x[colIdx[k] * C + (e % C)];
  return y;
}

/** norm(b - A x) / norm(b). */
export const trueResidual = (A, x, b) => norm(sparseTimes(A, x).map((v, i) => b[i] - v)) / norm(b);

/** The same as `trueResidual`, with every product and sum exact, for an x so large that f64 would cancel. */
export function exactResidual(A, x, b) {
  const view = new DataView(new ArrayBuffer(8));
  /** v times 2^1074, which is a whole number. */
  const whole = (v) => {
    view.setFloat64(0, Math.abs(v));
    const bits = view.getBigUint64(0);
    const size = bits >> 52n === 0n ? bits : ((bits % 2n ** 52n) + 2n ** 52n) << ((bits >> 52n) - 1n);
    return v < 0 ? -size : size;
  };
  const { rowPtr, colIdx, values } = A.toCsr();
  let [squares, squaresOfB] = [0n, 0n];
  for (const [i, entry] of b.entries()) {
    let rest = whole(entry) << 1074n;
    squaresOfB += rest * rest;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) rest -= whole(values[k]) * whole(x[colIdx[k]]);
    squares += rest * rest;
  }
  return squares === 0n ? 0 : Math.sqrt(Number((squares << 400n) / squaresOfB) / 2 ** 400);
}

/** The dense solution, and the condition number of A with each row divided by its size, in the 2-norm's upper bound. */
export function equilibratedSolve(A, b) {
  const dense = toDense(A);
  const sizes = dense.map((row) => row.reduce((sum, entry) => sum + Math.abs(entry), 0));
  const rows = dense.map((row, i) => row.map((entry) => entry / sizes[i]));
  const columns = rows.map((_, j) =>
    denseSolve(
      rows,
      rows.map((_row, i) => Number(i === j)),
    ),
  );
  // norm2(M)^2 <= norm1(M) normInf(M)
  const widest = (M) => Math.max(...M.map((row) => [...row].reduce((sum, entry) => sum + Math.abs(entry), 0)));
  const bound = (M) => Math.sqrt(widest(M) * widest(transposed(M.map((row) => [...row]))));
  return {
    x: denseSolve(
      rows,
      [...b].map((entry, i) => entry / sizes[i]),
    ),
    condition: bound(rows) * bound(columns),
  };
}
