import { VcycleError } from '../../errors.js';
import type { Csr } from '../../matrix/csr.js';
import { invertBlocks } from '../../matrix/dense.js';
import type { Blocks } from '../../matrix/multiply.js';
import { inParallel, rangeOf } from '../../wasm/call.js';

/** An equilibrated block with a smaller pivot than this is singular to rounding. */
export const SINGULAR_BLOCK = 1e-14;

/**
 * Inverts, in place, the diagonal blocks of A or a stand-in for them. A row of A that is all zeros asks
 * nothing of its unknown, and gets a zero. Any other singular block is an error in the name of `method`,
 * which gives the row as `origin` numbers it.
 */
export function invertDiagonal(A: Csr, blocks: Float64Array, method: string, origin?: Int32Array): Blocks {
  const size = A.blockRows;
  const ranks = size === 1 ? invertNumbers(blocks) : invertBlocks(blocks, size, SINGULAR_BLOCK);
  for (let i = 0; i < ranks.length; i++)
    if (ranks[i] < size && ranks[i] < rowsInUse(A, i)) throw singularDiagonal(method, origin?.[i] ?? i, size);
  return { values: blocks, size };
}

/** As `invertBlocks` for blocks of one number, but it gives no ranks where all are 1. */
function invertNumbers(values: Float64Array): ArrayLike<number> {
  const hasZero = new Uint8Array(1);
  inParallel('invertNonzeros', rangeOf(values.length), values, hasZero);
  return hasZero[0] ? values.map((value) => Number(value !== 0)) : [];
}

/** How many scalar rows of block row i hold anything but zeros. */
function rowsInUse({ rowPtr, values, blockRows: size }: Csr, i: number): number {
  const used = new Set<number>();
  for (let e = rowPtr[i] * size * size; e < rowPtr[i + 1] * size * size; e++) {
    if (values[e] !== 0) used.add(Math.floor(e / size) % size);
  }
  return used.size;
}

function singularDiagonal(method: string, i: number, size: number): VcycleError {
  const fault =
    size === 1 ? `row ${i} has a zero diagonal` : `block row ${i} (from row ${i * size}) has a singular diagonal block`;
  return new VcycleError(
    'unsuitable-matrix',
    `${method} divides by the diagonal, but ${fault}. Try { type: 'ilut' } or 'direct', which pivot, or 'schur' for a saddle point.`,
  );
}
