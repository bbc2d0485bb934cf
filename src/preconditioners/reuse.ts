// Whether the pattern work on one matrix holds for another.
import type { Csr } from '../matrix/csr.js';
import { dirichletUnknowns } from './amg/dirichlet.js';

export function haveSamePattern(A: Csr, B: Csr): boolean {
  const sameShape = A.cols === B.cols && A.blockRows === B.blockRows && A.blockCols === B.blockCols;
  return sameShape && areEqual(A.rowPtr, B.rowPtr) && areEqual(A.colIdx, B.colIdx);
}

/** Aggregates leave Dirichlet rows out, so they do not serve a matrix that has others. */
export const haveSameDirichletRows = (A: Csr, B: Csr): boolean => areEqual(dirichletUnknowns(A), dirichletUnknowns(B));

function areEqual(a: Int32Array | Uint8Array, b: Int32Array | Uint8Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}
