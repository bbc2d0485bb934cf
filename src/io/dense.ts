import { VcycleError } from '../errors.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { assemble } from './expand.js';
import { MAX_VECTORS } from './limits.js';

/** A rectangle of finite numbers, in whatever order its file keeps them. */
export interface Dense {
  readonly rows: number;
  readonly cols: number;
  at(i: number, j: number): number;
}

export const transposed = ({ rows, cols, at }: Dense): Dense => ({ rows: cols, cols: rows, at: (i, j) => at(j, i) });

/** The matrix of the entries that are not zero. */
export function denseToMatrix({ rows, cols, at }: Dense): SparseMatrix {
  let count = 0;
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) if (at(i, j) !== 0) count++;
  const row = new Int32Array(count);
  const col = new Int32Array(count);
  const values = new Float64Array(count);
  for (let i = 0, k = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      if (at(i, j) === 0) continue;
      row[k] = i;
      col[k] = j;
      values[k++] = at(i, j);
    }
  }
  return assemble(rows, cols, { row, col, values });
}

/** A vector for each column. A single row is one vector, unless vectors of length 1 are expected. */
export function denseToVectors(dense: Dense, expectedRows?: number): Float64Array[] {
  const { rows, cols, at } = dense.rows === 1 && expectedRows !== 1 ? transposed(dense) : dense;
  if (cols > MAX_VECTORS)
    throw new VcycleError('too-large', `${cols} columns are above the limit of ${MAX_VECTORS} vectors.`);
  return Array.from({ length: cols }, (_, j) => new Float64Array(rows).map((_entry, i) => at(i, j)));
}
