import { inParallel, rowsOf } from '../wasm/call.js';
import { reserve } from '../wasm/scope.js';
import type { Csr } from './csr.js';

export const EPSILON = 2 ** -53;

/**
 * Writes b - A x to r, if that is given. Returns the sum of its squares, and the norm of the sizes of each row's terms,
 * which sets its rounding error, but for the ascending rows `apart`. `unit` brings those sizes to where their squares
 * are safe.
 */
export function residual(
  { rows, rowPtr, colIdx, values }: Csr,
  x: Float64Array,
  b: Float64Array,
  r: Float64Array | undefined,
  unit = 1,
  apart: ArrayLike<number> = [],
): { squares: number; terms: number } {
  let squares = 0;
  let termSquares = 0;
  for (let i = 0, passed = 0; i < rows; i++) {
    let sum = 0;
    let size = Math.abs(b[i]);
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const term = values[k] * x[colIdx[k]];
      sum += term;
      size += Math.abs(term);
    }
    const entry = b[i] - sum;
    if (r) r[i] = entry;
    squares += entry * entry;
    if (passed < apart.length && apart[passed] === i) passed++;
    else termSquares += unit * size * (unit * size);
  }
  return { squares, terms: Math.sqrt(termSquares) / unit };
}

/** |A| |x|: the sum of the sizes of each row's terms. */
export function termSizes(A: Csr, x: Float64Array): Float64Array {
  const sizes = reserve(Float64Array, A.rows);
  inParallel('termSizes', rowsOf(A), A, x, sizes);
  return sizes;
}

/** Splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
/** Splitting a larger number would overflow, so it first gives a factor of SHIFT to its partner in the product. */
const LARGEST_SPLIT = 2 ** 995;
const SHIFT = 2 ** 32;

/** a v less its rounded value `term`, exactly (Dekker 1971). */
function productError(a: number, v: number, term: number): number {
  const shift = Math.abs(a) > LARGEST_SPLIT ? 1 / SHIFT : Math.abs(v) > LARGEST_SPLIT ? SHIFT : 1;
  const p = a * shift;
  const q = v / shift;
  const p1 = SPLITTER * p - (SPLITTER * p - p);
  const q1 = SPLITTER * q - (SPLITTER * q - q);
  return p1 * q1 - term + p1 * (q - q1) + (p - p1) * q1 + (p - p1) * (q - q1);
}

/**
 * b - A x as if in twice the precision of f64 (Ogita, Rump and Oishi 2005). `bounds` gets a bound on each
 * entry's error before its last rounding, which is 0 where every operation was exact.
 */
export function compensatedResidual(
  { rows, rowPtr, colIdx, values }: Csr,
  x: Float64Array,
  b: Float64Array,
  r: Float64Array,
  bounds: Float64Array,
): void {
  for (let i = 0; i < rows; i++) {
    let sum = b[i];
    let error = 0;
    let errorSizes = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const a = -values[k];
      const v = x[colIdx[k]];
      const term = a * v;
      const next = sum + term;
      const taken = next - sum;
      const lost = productError(a, v, term) + (sum - (next - taken) + (term - taken));
      error += lost;
      errorSizes += Math.abs(lost);
      sum = next;
    }
    r[i] = Number.isFinite(error) ? sum + error : sum;
    bounds[i] = (rowPtr[i + 1] - rowPtr[i] + 1) * EPSILON * errorSizes;
  }
}
