// The near-null vector of a scaled matrix, as src/preconditioners/amg/rescaling.ts describes it.
import { In, Matrix, Out } from '../lib/arrays';

/** Over-relaxation smooths three times as far a sweep. The first and the last sweeps do without, to damp what is rough. */
const OVER_RELAXATION = 1.5;

/** Row c of node i times v, over the unknowns of its own kind. */
function sumOfKind(A: Matrix, i: i32, c: i32, v: In<f64>): f64 {
  const size = A.blockRows;
  const colIdx = A.colIdx;
  const values = A.values.from(c * (size + 1));
  let sum = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++)
    sum += values[k * size * size] * v[colIdx[k] * size + c];
  return sum;
}

/** The sum of squares of (A v)_i / (a_ii v_i), which no scaling changes. `blocks` are A's diagonal blocks. */
function imbalance(A: Matrix, blocks: In<f64>, v: In<f64>): f64 {
  const size = A.blockRows;
  let squares = 0.0;
  for (let row = 0; row < A.rows * size; row++) {
    const own = blocks[row * size + (row % size)];
    const ratio = own === 0 ? 0.0 : sumOfKind(A, row / size, row % size, v) / (own * v[row]);
    squares += ratio * ratio;
  }
  return squares;
}

/** Makes `guess` D^-1/2, which undoes any scaling, unless it is better balanced as it is. `other` is scratch. */
export function improveGuess(A: Matrix, blocks: In<f64>, guess: Out<f64>, other: Out<f64>): void {
  const size = A.blockRows;
  for (let row = 0; row < A.rows * size; row++) {
    const own = abs(blocks[row * size + (row % size)]);
    other[row] = own > 0 ? 1 / sqrt(own) : 1.0;
  }
  if (imbalance(A, blocks, other) < imbalance(A, blocks, guess)) guess.copy(other, A.rows * size);
}

/**
 * Symmetric sweeps on A v = 0 from `guess`, of which each entry keeps at least the fraction `least`.
 * Returns about v^T A v / v^T D v.
 */
export function relaxNearNullVector(
  A: Matrix,
  blocks: In<f64>,
  guess: In<f64>,
  least: f64,
  sweeps: i32,
  v: Out<f64>,
): f64 {
  const size = A.blockRows;
  let energy = 0.0;
  let mass = 0.0;
  v.copy(guess, A.rows * size);
  for (let pass = 0; pass < 2 * sweeps; pass++) {
    const omega = pass === 0 || pass >= 2 * sweeps - 2 ? 1.0 : OVER_RELAXATION;
    energy = 0;
    mass = 0;
    for (let step = 0; step < A.rows; step++) {
      const i = (pass & 1) !== 0 ? A.rows - 1 - step : step;
      for (let c = 0, row = i * size; c < size; c++, row++) {
        const own = blocks[row * size + c];
        if (own === 0) continue;
        const weight = omega / own;
        const sum = sumOfKind(A, i, c, v);
        energy += v[row] * sum;
        mass += v[row] * v[row] * own;
        v[row] = max(v[row] - weight * sum, least * guess[row]);
      }
    }
  }
  return energy / mass;
}

/** diag(left) A, times diag(right) if `hasRight`. A symmetric matrix that is scaled alike on both sides stays so. */
export function scaleRowsAndColumns(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  left: In<f64>,
  hasRight: i32,
  right: In<f64>,
  out: Out<f64>,
): void {
  const height = A.blockRows;
  const width = A.blockCols;
  for (let i = first; i < last; i++) {
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1], e = k * height * width; k < end; k++) {
      for (let r = i * height; r < (i + 1) * height; r++)
        for (let c = 0; c < width; c++, e++)
          out[e] = A.values[e] * (hasRight !== 0 ? left[r] * right[A.colIdx[k] * width + c] : left[r]);
    }
  }
}
