// A floating part of a scalar matrix is a connected part whose constant is a null vector. Rounding turns
// its zero eigenvalue into noise of either sign, so it is dealt with by name rather than by a threshold.
import { type Csr, csr, diagonal, find } from '../matrix/csr.js';

/** The stiffest row of each floating part. */
export function springsOf(A: Csr, parts: Int32Array): number[] {
  const sizes = diagonal(A).map(Math.abs);
  const stiffest = new Map<number, number>();
  for (let i = 0; i < A.rows; i++) {
    if (parts[i] >= 0 && sizes[i] > (sizes[stiffest.get(parts[i]) ?? -1] ?? 0)) stiffest.set(parts[i], i);
  }
  return [...stiffest.values()];
}

/**
 * A with the diagonal of those rows doubled, as if by a spring to the ground. That matrix is regular,
 * and for a consistent right-hand side it gives the solution that is zero at the springs.
 */
export function ground(A: Csr, springs: readonly number[]): Csr {
  if (springs.length === 0) return A;
  const values = A.values.slice();
  for (const i of springs) values[find(A, i, i)] *= 2;
  return csr(A, values);
}

/** Tells the rows that are a whole floating part, coarsened to one unknown. Such a row is zero. */
export function collapsedRows(parts: Int32Array): (row: number) => boolean {
  const sizes = new Map<number, number>();
  for (const part of parts) sizes.set(part, (sizes.get(part) ?? 0) + 1);
  return (row) => parts[row] >= 0 && sizes.get(parts[row]) === 1;
}

/** Clears the rounding from such rows, in a new A. */
export function clearCollapsedParts({ rows, rowPtr, values }: Csr, parts: Int32Array): void {
  const collapsed = collapsedRows(parts);
  for (let i = 0; i < rows; i++) if (collapsed(i)) values.fill(0, rowPtr[i], rowPtr[i + 1]);
}
