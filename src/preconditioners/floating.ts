// A floating part of a scalar matrix is a connected part whose constant is a null vector. Rounding turns
// its zero eigenvalue into noise of either sign, so it is dealt with by name rather than by a threshold.
import { type Csr, csr, diagonal, find } from '../matrix/csr.js';

/**
 * A with one diagonal entry of each floating part doubled, as if by a spring to the ground. That matrix
 * is regular, and for a consistent right-hand side it gives the solution that is zero at the spring.
 */
export function ground(A: Csr, parts: Int32Array): Csr {
  const sizes = diagonal(A).map(Math.abs);
  const stiffest = new Map<number, number>();
  for (let i = 0; i < A.rows; i++) {
    if (parts[i] >= 0 && sizes[i] > (sizes[stiffest.get(parts[i]) ?? -1] ?? 0)) stiffest.set(parts[i], i);
  }
  const values = A.values.slice();
  for (const i of stiffest.values()) values[find(A, i, i)] *= 2;
  return csr(A, values);
}

/** A floating part that has been coarsened to one unknown is a zero row. This clears its rounding, in a new A. */
export function clearCollapsedParts({ rows, rowPtr, values }: Csr, parts: Int32Array): void {
  const sizes = new Map<number, number>();
  for (const part of parts) sizes.set(part, (sizes.get(part) ?? 0) + 1);
  for (let i = 0; i < rows; i++)
    if (parts[i] >= 0 && sizes.get(parts[i]) === 1) values.fill(0, rowPtr[i], rowPtr[i + 1]);
}
