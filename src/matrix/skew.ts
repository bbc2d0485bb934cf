import { type Csr, entryOf } from './csr.js';
import { sampledIndices } from './sampling.js';

const SAMPLED_ROWS = 64;

/**
 * About the largest imaginary part of an eigenvalue of D⁻¹A, from a sample of rows. It sums sqrt(-a_ij a_ji / a_ii a_jj)
 * over a row's couplings whose two directions differ in sign, as those of central differences do at high cell Peclet
 * numbers. No scaling of rows or columns changes it. The diagonal must have one sign.
 */
export function skewness(A: Csr): number {
  const { rows, rowPtr, colIdx, values } = A;
  let sum = 0;
  for (const i of sampledIndices(rows, SAMPLED_ROWS)) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      const j = colIdx[k];
      const product = (values[k] / entryOf(A, i, i)) * (entryOf(A, j, i) / entryOf(A, j, j));
      if (product < 0) sum += Math.sqrt(-product);
    }
  }
  return sum / SAMPLED_ROWS;
}
