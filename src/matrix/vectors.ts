export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** y += alpha x */
export function addScaled(y: Float64Array, alpha: number, x: Float64Array): Float64Array {
  for (let i = 0; i < y.length; i++) y[i] += alpha * x[i];
  return y;
}

export function scaled(x: Float64Array, factor: number, out: Float64Array = new Float64Array(x.length)): Float64Array {
  for (let i = 0; i < x.length; i++) out[i] = factor * x[i];
  return out;
}

/** The power of two that brings `magnitude` near 1. Scaling by it is exact. */
export function unitScale(magnitude: number): number {
  return magnitude > 0 ? 2 ** Math.max(-1022, Math.min(1022, -Math.round(Math.log2(magnitude)))) : 1;
}

/** Whether a sum of squares has neither overflowed nor lost terms that vanished. */
export const isSafe = (squares: number): boolean => squares > 1e-250 && squares < 1e250;

/** The Euclidean norm, even where squares overflow or vanish. NaN or Infinity if an entry is. */
export function norm(x: Float64Array): number {
  const squares = dot(x, x);
  if (Number.isNaN(squares) || isSafe(squares)) return Math.sqrt(squares);
  const scale = squares > 1 ? 2 ** -600 : 2 ** 600;
  const y = scaled(x, scale);
  return Math.sqrt(dot(y, y)) / scale;
}

/** The same values in (-1, 1) every time, with no pattern that a matrix would share. */
export function noise(length: number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0, state = 0x2545f491; i < length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    values[i] = state / 2 ** 31;
  }
  return values;
}

export function equalArrays(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export function largest(x: Float64Array): number {
  let most = 0;
  for (let i = 0; i < x.length; i++) most = Math.max(most, Math.abs(x[i]));
  return most;
}

/** The norm of the vector whose entries are weights_i x_i. */
export function weightedNorm(weights: Float64Array, x: Float64Array): number {
  let squares = 0;
  for (let i = 0; i < x.length; i++) squares += weights[i] * x[i] * (weights[i] * x[i]);
  return isSafe(squares) ? Math.sqrt(squares) : norm(x.map((entry, i) => weights[i] * entry));
}
