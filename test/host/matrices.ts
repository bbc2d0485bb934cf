import type { SparseMatrix } from '../../src/matrix/sparse-matrix.js';

export function toDense(A: SparseMatrix): number[][] {
  const { rows, cols, rowPtr, colIdx, values } = A.toCsr();
  return Array.from({ length: rows }, (_, i) => {
    const row = new Array(cols).fill(0);
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) row[colIdx[k]] += values[k];
    return row;
  });
}

/** Repeatable whole numbers from 0 to n - 1, by Marsaglia's xorshift. */
export function randomIntegers(seed: number): (n: number) => number {
  let state = seed;
  return (n) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % n;
  };
}
