// How far the spectrum of W A reaches, where W is the inverse of A's diagonal.

import { around } from '../../graph/sample.js';
import { type Csr, diagonal, height } from '../../matrix/csr.js';
import { type Blocks, multiplyBlocks, multiplyVector } from '../../matrix/multiply.js';
import { gather } from '../../matrix/permute.js';
import { dot, noise, norm, scaled } from '../../matrix/vectors.js';
import { chunksIn, inParallel, rowsOf } from '../../wasm/call.js';
import { copyOf, pin, withScratch, zeros } from '../../wasm/scope.js';
import { invertDiagonal } from './diagonal.js';

const STEPS = 8;
export const POWER_STEPS = 2 * STEPS;
/** Krylov estimates come from below. */
export const SAFETY = 1.05;
/** The sample of a large matrix. A patch must be wide enough, in 3D too, to hold the highest mode. */
const PATCHES = 8;
const PATCH_ROWS = 1024;
/** An estimate this close to Gershgorin's bound gives way to it, since the bound is certain. */
const SHARP = 0.95;

type Apply = (x: Float64Array, y: Float64Array) => void;

export interface Jacobi {
  readonly A: Csr;
  /** The inverse of the diagonal. */
  readonly W: Blocks;
  readonly radius: number;
}

/** A level's smoother is handed what its prolongator has found, as `known`. */
export function jacobiOf(A: Csr, definite: boolean, method: string, known?: Jacobi): Jacobi {
  if (known?.A === A) return known;
  return withScratch(() => {
    pin(A);
    const W = invertDiagonal(A, diagonal(A), method);
    return { A, W, radius: spectralRadius(A, W, definite) };
  });
}

/**
 * An estimate from above of the spectral radius of W A. The highest modes are local, so in a large scalar matrix
 * they are sought only around the rows where Gershgorin's bound is highest.
 */
function spectralRadius(A: Csr, W: Blocks, definite: boolean): number {
  const peaks = W.size === 1 ? gershgorin(A, W.values) : [];
  const bound = W.size === 1 ? Math.max(...peaks.map((peak) => peak.bound)) : Number.POSITIVE_INFINITY;
  const sample =
    W.size === 1 &&
    A.rows > 2 * PATCHES * PATCH_ROWS &&
    around(
      A,
      peaks.map(({ row }) => row),
      PATCH_ROWS,
    );
  const found = sample
    ? estimate(sample.A, { values: gather(W.values, sample.rows), size: 1 }, definite)
    : estimate(A, W, definite);
  // W A has ones on its diagonal, so its radius is at least that.
  const radius = Math.max(1, Math.min(bound, SAFETY * found || 1));
  return radius >= SHARP * bound ? Math.max(1, bound) : radius;
}

/** The highest bound in each of a few runs of rows. Of equal ones it takes the middle, which is least likely on a boundary. */
function gershgorin(A: Csr, weights: Float64Array): { row: number; bound: number }[] {
  const chunksInRun = Math.ceil(chunksIn(rowsOf(A)) / PATCHES) || 1;
  const chunk = Math.ceil(A.rows / (PATCHES * chunksInRun)) || 1;
  const range = { count: A.rows, chunk };
  const [bounds, rows] = [new Float64Array(chunksIn(range)), new Int32Array(chunksIn(range))];
  inParallel('highestRowBounds', range, chunk, chunksInRun * chunk, A, weights, bounds, rows);
  const peaks = Array.from({ length: PATCHES }, () => ({ row: 0, bound: 0 }));
  for (const [k, bound] of bounds.entries()) {
    const run = Math.floor(k / chunksInRun);
    const isPastMiddle = rows[k] > (run + 0.5) * chunksInRun * chunk;
    if (bound > peaks[run].bound || (bound === peaks[run].bound && !isPastMiddle)) peaks[run] = { row: rows[k], bound };
  }
  return peaks;
}

function estimate(A: Csr, W: Blocks, definite: boolean): number {
  const n = height(A);
  const multiply: Apply = (x, y) => multiplyVector(A, x, y);
  const weigh: Apply = (x, y) => multiplyBlocks(W, 1, x, y, 0, n);
  pin([A, W]);
  const start = copyOf(noise(n));
  // Rows of any scale take an equal part.
  for (let i = 0; i < n; i++)
    start[i] /= Math.sqrt(Math.abs(W.values[i * W.size + (i % W.size)])) || Number.POSITIVE_INFINITY;
  return definite ? lanczos(multiply, weigh, start) : power(multiply, weigh, start);
}

/** The largest Ritz value of A W in the inner product of W, which may be negative definite (Lanczos 1950). */
function lanczos(multiply: Apply, weigh: Apply, start: Float64Array): number {
  let [v, older, next] = [
    start,
    zeros(Float64Array, start.length),
    zeros(Float64Array, start.length),
  ] as Float64Array[];
  const z = zeros(Float64Array, start.length);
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
  const [x, y] = [zeros(Float64Array, start.length), zeros(Float64Array, start.length)];
  weigh(start, x);
  let growth = norm(x);
  for (let step = 0; step < POWER_STEPS && growth > 0; step++) {
    multiply(scaled(x, 1 / growth, x), y);
    weigh(y, x);
    growth = norm(x);
  }
  return SAFETY * growth;
}
