import { type Csr, csr, type Pattern } from '../../../matrix/csr.js';
import type { Blocks } from '../../../matrix/multiply.js';
import { inOrder, inParallel, rowsOf } from '../../../wasm/call.js';
import { reserve, shorten, threadCount, withScratch, zeros } from '../../../wasm/scope.js';
import type { Jacobi } from '../../relaxation/spectrum.js';
import type { Aggregates, NearNullspace, Structure, Transfer } from '../coarsening.js';

export interface SmoothedStructure extends Structure {
  /** Nonzero for the entries of A that the prolongator is smoothed along. */
  readonly edges: Uint8Array;
  readonly pattern: Pattern;
}

/** The transfers, with what the prolongator was smoothed with. */
export interface SmoothedTransfer extends Transfer {
  readonly jacobi: Jacobi;
  readonly omega: number;
  /** The tentative prolongator's block in each row. Absent where it prolongs constants. */
  readonly T?: Float64Array;
  /** Whether R is the transpose of P, rather than of the tentative prolongator. */
  readonly isRestrictionSmoothed: boolean;
}

/** A hub that interpolated from all its neighbours' aggregates would couple each of them to every other. */
const MAX_ROW_LENGTH = 32;

/** Row i holds its own aggregate first, then those along its edges. A hub loses its edges, and is not smoothed. */
export function prolongatorPattern(
  A: Pattern,
  edges: Uint8Array,
  { count, of }: Aggregates,
  longest = MAX_ROW_LENGTH,
): Pattern {
  return withScratch(() => {
    const [rowPtr, seenIn] = [zeros(Int32Array, A.rows + 1), zeros(Int32Array, count)];
    const colIdx = reserve(Int32Array, A.colIdx.length + A.rows + 1);
    inOrder('listNearAggregates', rowsOf(A), A, edges, of, longest, seenIn, rowPtr, colIdx);
    return { rows: A.rows, cols: count, rowPtr, colIdx: shorten(colIdx, rowPtr[A.rows]) };
  });
}

/**
 * P = (I - omega D^-1 F) T. T is given as the column of each row's 1, and F is A with its weak entries lumped
 * onto the diagonal D, so that P keeps the constant wherever A annihilates it.
 */
export function scalarProlongator(
  A: Csr,
  { edges, aggregates, pattern }: SmoothedStructure,
  T: Int32Array,
  omega: number,
): Csr {
  const weights = reserve(Float64Array, pattern.colIdx.length);
  const couplings = zeros(Float64Array, threadCount() * aggregates.count);
  inParallel('smoothScalarProlongator', rowsOf(A), A, edges, T, pattern, omega, couplings, weights);
  return csr(pattern, weights);
}

/** P = (I - omega W A) T, where T has one block a row and W is the inverse of A's diagonal. */
export function blockProlongator(
  A: Csr,
  { edges, aggregates, pattern }: SmoothedStructure,
  T: NearNullspace,
  W: Blocks,
  omega: number,
): Csr {
  const area = A.blockRows * T.count;
  const weights = reserve(Float64Array, pattern.colIdx.length * area);
  const AT = zeros(Float64Array, threadCount() * aggregates.count * area);
  const smoothing = [T.values, T.count, W.values, omega] as const;
  inParallel('smoothBlockProlongator', rowsOf(A), A, edges, aggregates.of, pattern, ...smoothing, AT, weights);
  return csr(pattern, weights, A.blockRows, T.count);
}
