// A floating part of a scalar matrix is a connected part whose constant is a null vector. Rounding turns
// its zero eigenvalue into noise of either sign, so it is found from the graph rather than by a threshold.
import { type Csr, csr, diagonal, find } from '../matrix/csr.js';
import type { Singularity } from './definition.js';

/** The row with the largest diagonal in each floating part. */
export function rowsToRegularise(A: Csr, parts: Int32Array): number[] {
  const sizes = diagonal(A).map(Math.abs);
  const largest = new Map<number, number>();
  for (let i = 0; i < A.rows; i++) {
    if (parts[i] >= 0 && sizes[i] > (sizes[largest.get(parts[i]) ?? -1] ?? 0)) largest.set(parts[i], i);
  }
  return [...largest.values()];
}

export const regularisedRowsOf = (A: Csr, singular?: Singularity): number[] =>
  singular?.parts ? rowsToRegularise(A, singular.parts) : [];

/**
 * A with the diagonal of those rows doubled. That matrix is regular,
 * and for a consistent right-hand side it gives the solution that is zero in those rows.
 */
export function regularise(A: Csr, rows: readonly number[]): Csr {
  if (rows.length === 0) return A;
  const values = A.values.slice();
  for (const i of rows) values[find(A, i, i)] *= 2;
  return csr(A, values);
}

/** Tells the rows that are a whole floating part, coarsened to one unknown. Such a row is zero. */
function collapsedRows(parts: Int32Array): (row: number) => boolean {
  const sizes = new Map<number, number>();
  for (const part of parts) sizes.set(part, (sizes.get(part) ?? 0) + 1);
  return (row) => parts[row] >= 0 && sizes.get(parts[row]) === 1;
}

/** Clears the rounding from such rows, in a new A. */
export function clearCollapsedParts({ rows, rowPtr, values }: Csr, parts: Int32Array): void {
  const collapsed = collapsedRows(parts);
  for (let i = 0; i < rows; i++) if (collapsed(i)) values.fill(0, rowPtr[i], rowPtr[i + 1]);
}
