import { type Csr, height } from '../../../matrix/csr.js';
import { groupBy } from '../../../matrix/groups.js';
import type { Aggregates, NearNullspace } from '../coarsening.js';
import { dirichletUnknowns } from '../dirichlet.js';

/** A vector that keeps less than this of its norm on an aggregate depends on the vectors before it. */
const DEPENDENT = 1e-8;

/** One vector for each unknown of a block, which is 1 on that unknown. */
export function constants(A: Csr): NearNullspace {
  const count = A.blockRows;
  const values = new Float64Array(height(A) * count);
  for (let row = 0; row < height(A); row++) values[row * count + (row % count)] = 1;
  return { count, values };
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
): { T: NearNullspace; coarse: NearNullspace } {
  const size = A.blockRows;
  const T = values.slice();
  // A Dirichlet unknown inside a free block must get no coarse correction.
  for (const [row, isDirichlet] of dirichletUnknowns(A).entries())
    if (isDirichlet) T.fill(0, row * count, (row + 1) * count);
  const coarse = new Float64Array(aggregates.count * count * count);
  const { start, members } = groupBy(aggregates.of, aggregates.count);
  for (let aggregate = 0; aggregate < aggregates.count; aggregate++) {
    const rows: number[] = [];
    for (let m = start[aggregate]; m < start[aggregate + 1]; m++)
      for (let r = 0; r < size; r++) rows.push((members[m] * size + r) * count);
    const nodes = rows.length / size;
    const mean = (p: number, q: number): number => rows.reduce((sum, row) => sum + T[row + p] * T[row + q], 0) / nodes;
    for (let q = 0; q < count; q++) {
      const before = Math.sqrt(mean(q, q));
      for (let p = 0; p < q; p++) {
        const part = mean(p, q);
        for (const row of rows) T[row + q] -= part * T[row + p];
        coarse[(aggregate * count + p) * count + q] = part;
      }
      const after = Math.sqrt(mean(q, q));
      const independent = after > DEPENDENT * before;
      for (const row of rows) T[row + q] = independent ? T[row + q] / after : 0;
      coarse[(aggregate * count + q) * count + q] = independent ? after : 0;
    }
  }
  return { T: { count, values: T }, coarse: { count, values: coarse } };
}
