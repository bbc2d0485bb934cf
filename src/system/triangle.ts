import type { Pattern } from '../matrix/csr.js';

/**
 * A warning for a matrix that has entries on one side of its diagonal only. That is seldom meant: most often it is
 * a symmetric matrix as a file or another library stores it.
 */
export function noteOnTriangle({ rows, rowPtr, colIdx }: Pattern): string | undefined {
  let [hasLower, hasUpper] = [false, false];
  for (let i = 0; i < rows && !(hasLower && hasUpper); i++) {
    if (rowPtr[i] === rowPtr[i + 1]) continue;
    hasLower ||= colIdx[rowPtr[i]] < i;
    hasUpper ||= colIdx[rowPtr[i + 1] - 1] > i;
  }
  if (hasLower === hasUpper) return undefined;
  return `A has no entries ${hasLower ? 'above' : 'below'} its diagonal, and is solved as a triangular matrix. If it is one triangle of a symmetric matrix, add the other.`;
}
