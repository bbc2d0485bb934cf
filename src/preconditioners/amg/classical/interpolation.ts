// Extended+i interpolation. kernels/lib/classical/extended.ts has the formula.
import { type Csr, csr, diagonal, isScalar, type Pattern, sumRowLengths } from '../../../matrix/csr.js';
import { inParallel, rangeOf, rowsOf } from '../../../wasm/call.js';
import { reserve, threadCount, withScratch, zeros } from '../../../wasm/scope.js';
import { couplingsOn, type Links } from './links.js';
import type { Splitting } from './splitting.js';

/** Unused places after each thread's lists, so that no two threads write to one cache line. */
const GAP = 16;

/** What both kernels form a row from, and each thread's lists for it. */
function rowOperands(A: Csr, { count, strong, skipped, coarse }: Splitting, links: Links) {
  const own = diagonal(A);
  const stride = count + GAP;
  const length = threadCount() * stride;
  const lists = [zeros(Int32Array, length), reserve(Int32Array, length), zeros(Float64Array, length)] as const;
  return [A, own, strong, skipped, coarse, couplingsOn(links, A, own), links.strong, stride, ...lists] as const;
}

/**
 * P for a scalar matrix, with each row cut down to its `maxWeights` largest weights. A row's length is known only
 * once it is formed, so the rows go to a draft, from which they are collected.
 */
export function truncatedInterpolation(A: Csr, splitting: Splitting, links: Links, maxWeights: number): Csr {
  return withScratch(() => {
    const { rows } = A;
    const { count, strong, coarse } = splitting;
    const [rowPtr, room] = [zeros(Int32Array, rows + 1), zeros(Int32Array, rows + 1)];
    inParallel('boundInterpolationRows', rowsOf(A), A, strong, coarse, links, maxWeights, room.subarray(1));
    const bound = sumRowLengths(room)[rows];
    const starts = reserve(Int32Array, rows);
    const draft = [reserve(Int32Array, bound), reserve(Float64Array, bound)] as const;
    withScratch(() => {
      const operands = rowOperands(A, splitting, links);
      inParallel(
        'chooseInterpolationRows',
        rowsOf(A),
        ...operands,
        maxWeights,
        room,
        starts,
        rowPtr.subarray(1),
        ...draft,
      );
    });
    const entries = sumRowLengths(rowPtr)[rows];
    const [colIdx, weights] = [reserve(Int32Array, entries), reserve(Float64Array, entries)];
    inParallel('collectRows', rangeOf(rows, entries), 1, starts, ...draft, rowPtr, colIdx, weights);
    return csr({ rows, cols: count, rowPtr, colIdx }, weights);
  });
}

/** P on a pattern that is already chosen. Its blocks are diagonal: each unknown is interpolated from its own kind. */
export function interpolationOn(pattern: Pattern, A: Csr, splitting: Splitting, links: Links): Csr {
  const entries = pattern.colIdx.length;
  const weightsFor = (kind: Csr): Float64Array =>
    withScratch(() => {
      const weights = reserve(Float64Array, entries);
      inParallel('weighInterpolationRows', rowsOf(kind), ...rowOperands(kind, splitting, links), pattern, weights);
      return weights;
    });
  if (isScalar(A)) return csr(pattern, weightsFor(A));
  const size = A.blockRows;
  const blocks = zeros(Float64Array, entries * size * size);
  for (const [r, kind] of kindsOf(A).entries())
    inParallel('scatterKind', rangeOf(entries), weightsFor(kind), size, r, blocks);
  return csr(pattern, blocks, size);
}

/** For each unknown of a block, the scalar matrix that couples it to the same unknown of the other blocks. */
export function kindsOf(A: Csr): Csr[] {
  if (isScalar(A)) return [A];
  return Array.from({ length: A.blockRows }, (_, r) => {
    const values = reserve(Float64Array, A.colIdx.length);
    inParallel('gatherKind', rangeOf(values.length), A.values, A.blockRows, r, values);
    return csr(A, values);
  });
}
