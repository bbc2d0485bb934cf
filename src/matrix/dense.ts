import { inParallel, rangeOf } from '../wasm/call.js';
import { reserve, threadCount, withScratch } from '../wasm/scope.js';

/** Unused places after each thread's work space, so that no two threads write to one cache line. */
const GAP = 16;

/**
 * Replaces row-major n x n matrices by their inverses and returns their ranks, by Gauss-Jordan elimination with
 * rook or complete pivoting. Rows and columns are equilibrated first, so `tolerance` is free of their scales.
 * Elimination stops at a smaller pivot, which leaves a generalised inverse (A G A = A) that holds the
 * remaining unknowns at zero. It is symmetric for a semidefinite matrix, whose pivots are on the diagonal.
 */
export function invertBlocks(blocks: Float64Array, n: number, tolerance: number): Int32Array {
  const ranks = new Int32Array(n && blocks.length / (n * n));
  withScratch(() => {
    const stride = n * n + 2 * n + GAP;
    const [work, pivots] = [reserve(Float64Array, threadCount() * stride), reserve(Int32Array, threadCount() * stride)];
    const range = rangeOf(ranks.length, n * blocks.length);
    inParallel('invertDenseBlocks', range, blocks, n, tolerance, work, pivots, stride, ranks);
  });
  return ranks;
}

/** `invertBlocks` for matrices that become known one at a time. */
export class DenseInverter {
  constructor(private readonly n: number) {}

  /** Replaces the matrix at `offset` by its inverse, and returns its rank. */
  invert(values: Float64Array, offset: number, tolerance: number): number {
    const { n } = this;
    return invertBlocks(values.subarray(offset, offset + n * n), n, tolerance)[0] ?? 0;
  }
}

/** c += factor a b, for an m x k block a and a k x n block b at the given offsets. */
export function addBlockProduct(
  c: Float64Array,
  cAt: number,
  factor: number,
  a: Float64Array,
  aAt: number,
  b: Float64Array,
  bAt: number,
  m: number,
  k: number,
  n: number,
): void {
  let e = 0;
  // Three terms at a time, with b's column held in registers: blocks are 3 or 6 wide more often than not.
  for (; e + 3 <= k; e += 3) {
    for (let s = 0, at = bAt + e * n; s < n; s++, at++) {
      const b0 = factor * b[at];
      const b1 = factor * b[at + n];
      const b2 = factor * b[at + 2 * n];
      for (let to = cAt + s, end = cAt + m * n, from = aAt + e; to < end; to += n, from += k)
        c[to] += a[from] * b0 + a[from + 1] * b1 + a[from + 2] * b2;
    }
  }
  for (; e < k; e++) {
    for (let s = 0; s < n; s++) {
      const weight = factor * b[bAt + e * n + s];
      for (let r = 0; r < m; r++) c[cAt + r * n + s] += a[aAt + r * k + e] * weight;
    }
  }
}
