import { type Csr, height } from '../../../matrix/csr.js';
import { groupBy } from '../../../matrix/groups.js';
import { inParallel, rangeOf } from '../../../wasm/call.js';
import { copyOf, reserve, zeros } from '../../../wasm/scope.js';
import { type Aggregates, type NearNullspace, NONE } from '../coarsening.js';
import { dirichletUnknowns } from '../dirichlet.js';
import { DOMINANCE } from './strength.js';

/** A vector that keeps less than this of its norm on an aggregate depends on the vectors before it. */
const DEPENDENT = 1e-8;

/** The tentative prolongator for the constant of each unknown in a block: identity blocks, with 0 for a Dirichlet unknown. */
export function freeConstants(A: Csr): NearNullspace {
  const count = A.blockRows;
  const [values, isDirichlet] = [zeros(Float64Array, height(A) * count), dirichletUnknowns(A)];
  for (let row = 0; row < height(A); row++) values[row * count + (row % count)] = 1 - isDirichlet[row];
  return { count, values };
}

/** The tentative prolongator of a scalar matrix: each row's aggregate, or NONE where smoothing handles it alone. */
export function withoutDominantRows(A: Csr, { of }: Aggregates): Int32Array {
  const isDominant = dirichletUnknowns(A, DOMINANCE);
  const kept = reserve(Int32Array, of.length);
  for (let i = 0; i < of.length; i++) kept[i] = isDominant[i] ? NONE : of[i];
  return kept;
}

/**
 * Factors the near-null vectors on each aggregate as T times the coarse ones, by Gram-Schmidt (Vanek, Mandel
 * and Brezina 1996). T's columns get a mean square of 1 rather than a norm of 1, so that constants stay constants
 * on every level.
 */
export function tentativeProlongator(
  A: Csr,
  aggregates: Aggregates,
  { count, values }: NearNullspace,
  dynamic = false,
): { T: NearNullspace; coarse: NearNullspace } {
  const T = copyOf(values);
  const coarse = zeros(Float64Array, aggregates.count * count * count);
  const { start, members } = groupBy(aggregates.of, aggregates.count);
  // A Dirichlet unknown needs no coarse correction. But the GPU keeps T, and a frame may set that unknown free.
  const isDirichlet = dynamic ? zeros(Uint8Array, height(A)) : dirichletUnknowns(A);
  const range = rangeOf(aggregates.count, count * T.length);
  inParallel('orthogonaliseAggregates', range, start, members, A.blockRows, count, isDirichlet, DEPENDENT, T, coarse);
  return { T: { count, values: T }, coarse: { count, values: coarse } };
}
