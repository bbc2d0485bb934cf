import { type Csr, find } from '../matrix/csr.js';

/** Rounding gathers along the way through a part, one quotient a step. */
const ROUNDING = 2 ** -42;

/**
 * Looks for weights with y_i a_ij = y_j a_ji on each chosen part, by walking through it (Kelly 1979). They exist where
 * the rows of a symmetric matrix were scaled, as by their cells' volumes. If those rows sum to zero, y A = 0.
 * Other parts get the weight 1.
 */
export function detailedBalance(
  A: Csr,
  partOf: Int32Array,
  chosen: Uint8Array,
): { weights: Float64Array; isBalanced: Uint8Array } {
  const { rows, rowPtr, colIdx, values } = A;
  const weights = new Float64Array(rows).fill(1);
  const isBalanced = chosen.slice();
  const isReached = new Uint8Array(rows);
  const queue = new Int32Array(rows);
  for (let root = 0, end = 0; root < rows; root++) {
    const part = partOf[root];
    if (isReached[root] || !isBalanced[part]) continue;
    isReached[root] = 1;
    queue[end++] = root;
    for (let next = end - 1; next < end && isBalanced[part]; next++) {
      const i = queue[next];
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
        const j = colIdx[k];
        if (values[k] === 0 || partOf[j] !== part) continue;
        const weight = weights[i] * (values[k] / values[find(A, j, i)]);
        if (!isReached[j]) {
          isReached[j] = 1;
          weights[j] = weight;
          queue[end++] = j;
        }
        // This fails too for a missing mirror entry, and for a weight outside the range of f64.
        if (!(Math.abs(weight - weights[j]) < ROUNDING * Math.abs(weight))) isBalanced[part] = 0;
      }
    }
  }
  return { weights, isBalanced };
}
