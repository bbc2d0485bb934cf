// How far the spectrum of W A reaches, where W is the inverse of A's diagonal.
import { type Csr, diagonal, height } from '../../matrix/csr.js';
import { type Blocks, multiplyBlocks, multiplyRows } from '../../matrix/multiply.js';
import { dot, noise, norm, scaled } from '../../matrix/vectors.js';
import { invertDiagonal } from './diagonal.js';

const STEPS = 8;
export const POWER_STEPS = 2 * STEPS;
/** Krylov estimates come from below. */
export const SAFETY = 1.05;
/** The leading rows of a large matrix often show already that Gershgorin's bound is sharp. */
const SAMPLE_ROWS = 8192;
const SHARP = 0.93;

type Apply = (x: Float64Array, y: Float64Array) => void;

export interface Jacobi {
  /** The inverse of the diagonal. */
  readonly W: Blocks;
  readonly radius: number;
  /** Whether Gershgorin's bound alone gives about the same. */
  readonly sharp: boolean;
}

/** A level's prolongator and its smoother both ask. */
const known = new WeakMap<Csr, Jacobi>();

export function jacobiOf(A: Csr, definite: boolean, method: string): Jacobi {
  let jacobi = known.get(A);
  if (!jacobi) {
    const W = invertDiagonal(A, diagonal(A), method);
    jacobi = { W, ...spectralRadius(A, W, definite) };
    known.set(A, jacobi);
  }
  return jacobi;
}

/** An estimate from above of the spectral radius of W A. */
function spectralRadius(A: Csr, W: Blocks, definite: boolean): Omit<Jacobi, 'W'> {
  const bound = W.size === 1 ? gershgorin(A, W.values) : Number.POSITIVE_INFINITY;
  if (W.size === 1 && A.rows > 2 * SAMPLE_ROWS && estimate(A, W, definite, SAMPLE_ROWS) >= SHARP * bound)
    return { radius: bound, sharp: true };
  // W A has ones on its diagonal, so its radius is at least that.
  const radius = Math.max(1, Math.min(bound, SAFETY * estimate(A, W, definite, A.rows) || 1));
  return { radius, sharp: radius >= SHARP * bound };
}

function gershgorin({ rows, rowPtr, values }: Csr, weights: Float64Array): number {
  let bound = 0;
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) sum += Math.abs(values[k]);
    bound = Math.max(bound, sum * Math.abs(weights[i]));
  }
  return bound;
}

/** The radius of the leading `rows` block rows and columns. */
function estimate(A: Csr, W: Blocks, definite: boolean, rows: number): number {
  const n = rows * W.size;
  const padded = new Float64Array(height(A));
  const multiply: Apply = (x, y) => {
    padded.set(x);
    multiplyRows(A, padded, 0, rows, y);
  };
  const weigh: Apply = (x, y) => multiplyBlocks(W, 1, x, y, 0, n);
  const start = noise(n);
  // Rows of any scale take an equal part.
  for (let i = 0; i < n; i++)
    start[i] /= Math.sqrt(Math.abs(W.values[i * W.size + (i % W.size)])) || Number.POSITIVE_INFINITY;
  return definite ? lanczos(multiply, weigh, start) : power(multiply, weigh, start);
}

/** The largest Ritz value of A W in the inner product of W, which may be negative definite. */
function lanczos(multiply: Apply, weigh: Apply, start: Float64Array): number {
  let [v, older, next] = [start, new Float64Array(start.length), new Float64Array(start.length)] as Float64Array[];
  const z = new Float64Array(start.length);
  const alphas: number[] = [];
  const beside: number[] = [];
  for (let step = 0, olderSquare = 0; step < STEPS; step++) {
    weigh(v, z);
    const square = dot(v, z);
    const ratio = step > 0 ? square / olderSquare : 0;
    if (square === 0 || (step > 0 && !(ratio > 1e-20))) break;
    multiply(z, next);
    const alpha = dot(next, z) / square;
    for (let i = 0; i < next.length; i++) next[i] -= alpha * v[i] + ratio * older[i];
    alphas.push(alpha);
    beside.push(ratio);
    [older, v, next, olderSquare] = [v, next, older, square];
  }
  return largestEigenvalue(alphas, beside);
}

/** Of a symmetric tridiagonal matrix, given the squares of its off-diagonal, by bisection on a Sturm sequence. */
function largestEigenvalue(alphas: number[], squares: number[]): number {
  let low = 0;
  let high = Math.max(0, ...alphas) + 2 * Math.sqrt(Math.max(0, ...squares));
  for (let round = 0; round < 30; round++) {
    const middle = (low + high) / 2;
    let pivot = 1;
    for (let k = 0; k < alphas.length && pivot > 0; k++) pivot = middle - alphas[k] - squares[k] / pivot;
    if (pivot > 0) high = middle;
    else low = middle;
  }
  return high;
}

/** Power iteration converges more slowly than Lanczos, so it takes more steps and a wider margin. */
function power(multiply: Apply, weigh: Apply, start: Float64Array): number {
  const [x, y] = [new Float64Array(start.length), new Float64Array(start.length)];
  weigh(start, x);
  let growth = norm(x);
  for (let step = 0; step < POWER_STEPS && growth > 0; step++) {
    multiply(scaled(x, 1 / growth, x), y);
    weigh(y, x);
    growth = norm(x);
  }
  return SAFETY * growth;
}
