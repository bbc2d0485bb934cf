import type { Csr } from './csr.js';

/**
 * Writes b - A x to r. Returns the norm of the sizes of each row's terms, which sets its rounding error, but for
 * the ascending rows `apart`. `unit` brings those sizes to where their squares are safe.
 */
export function residual(
  { rows, rowPtr, colIdx, values }: Csr,
  x: Float64Array,
  b: Float64Array,
  r: Float64Array,
  unit = 1,
  apart: ArrayLike<number> = [],
): number {
  let squares = 0;
  for (let i = 0, passed = 0; i < rows; i++) {
    let sum = 0;
    let size = Math.abs(b[i]);
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const term = values[k] * x[colIdx[k]];
      sum += term;
      size += Math.abs(term);
    }
    r[i] = b[i] - sum;
    if (passed < apart.length && apart[passed] === i) passed++;
    else squares += unit * size * (unit * size);
  }
  return Math.sqrt(squares) / unit;
}

/** Splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

/** b - A x as if in twice the precision of f64 (Ogita, Rump and Oishi 2005). */
export function compensatedResidual(
  { rows, rowPtr, colIdx, values }: Csr,
  x: Float64Array,
  b: Float64Array,
  r: Float64Array,
): void {
  for (let i = 0; i < rows; i++) {
    let sum = b[i];
    let error = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const a = -values[k];
      const v = x[colIdx[k]];
      const a1 = SPLITTER * a - (SPLITTER * a - a);
      const v1 = SPLITTER * v - (SPLITTER * v - v);
      const term = a * v;
      const next = sum + term;
      const taken = next - sum;
      error += a1 * v1 - term + a1 * (v - v1) + (a - a1) * v1 + (a - a1) * (v - v1);
      error += sum - (next - taken) + (term - taken);
      sum = next;
    }
    // The splitting overflows near the end of f64's range.
    r[i] = Number.isFinite(error) ? sum + error : sum;
  }
}
