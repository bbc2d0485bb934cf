// The complement of a few constraints is small enough to be formed, with the primary preconditioner M for A.
import { applyOnHost } from '../../backend/cpu/apply.js';
import type { Inverse } from '../../backend/inverse.js';
import { type Csr, diagonal, fromDense, toDense, transpose } from '../../matrix/csr.js';
import { multiplyVector } from '../../matrix/multiply.js';
import type { Blocks } from './blocks.js';

export interface DenseComplement {
  /** B M^-1 G - C */
  readonly S: Csr;
  /** M^-1 G */
  readonly Z: Csr;
}

/**
 * With `definite`, C gives way to its diagonal, with the sign that keeps S definite. Absent if M holds the caller's
 * own code, which a set-up cannot wait for.
 */
export function denseComplement({ A, G, B, C }: Blocks, M: Inverse, definite: boolean): DenseComplement | undefined {
  const [n, size] = [A.rows, C.rows];
  const columns = toDense(transpose(G));
  if (!applyOnHost(M, n, columns)) return undefined;
  const own = toDense(C);
  const ownDiagonal = diagonal(C);
  const S = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    for (const [i, entry] of multiplyVector(B, columns.subarray(j * n, (j + 1) * n)).entries()) {
      const added = definite ? Number(i === j) * Math.abs(ownDiagonal[i]) * Math.sign(entry || 1) : -own[i * size + j];
      S[i * size + j] = entry + added;
    }
  }
  return { S: fromDense(size, S), Z: transpose(fromDense(size, columns, n)) };
}
