import { adjacency } from '../../../graph/adjacency.js';
import { type Csr, csr, find, type Pattern, sortRange } from '../../../matrix/csr.js';

/** The off-diagonal entries of a scalar matrix, with a zero for each missing mirror entry; A itself if none is missing. */
export function withSymmetricPattern(A: Csr): Csr {
  if (hasSymmetricPattern(A)) return A;
  const pattern = adjacency(A);
  const { rows, rowPtr, colIdx } = pattern;
  const values = new Float64Array(colIdx.length);
  for (let i = 0; i < rows; i++) {
    sortRange(colIdx, rowPtr[i], rowPtr[i + 1]);
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
      if (A.colIdx[k] !== i) values[find(pattern, i, A.colIdx[k])] = A.values[k];
    }
  }
  return csr(pattern, values);
}

function hasSymmetricPattern({ rows, rowPtr, colIdx }: Pattern): boolean {
  // Rows are met in order, so a row's next entry must be the mirror of the one at hand.
  const next = rowPtr.slice();
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      if (next[j] === rowPtr[j + 1] || colIdx[next[j]++] !== i) return false;
    }
  }
  return true;
}
