import type { Csr } from '../../../matrix/csr.js';
import { inOrder, inParallel, rowsOf } from '../../../wasm/call.js';
import { reserve, withScratch } from '../../../wasm/scope.js';
import { type Aggregates, NONE } from '../coarsening.js';
import type { Strength } from './strength.js';

/**
 * Greedy aggregation (Vanek, Mandel and Brezina 1996). A vertex whose strong neighbours are all free
 * becomes an aggregate with them; every other vertex then joins its most strongly coupled neighbour.
 */
export function greedyAggregation(A: Csr, { edges, skipped, roles }: Strength): Aggregates {
  return withScratch(() => {
    const [of, seeded] = [reserve(Int32Array, A.rows), reserve(Int32Array, A.rows).fill(NONE)];
    const [count, isolated] = [new Int32Array(1), new Int32Array(1)];
    inOrder('seedAggregates', rowsOf(A), A, edges, roles, seeded, count, isolated);
    // Joining looks at the seeded vertices first, so that aggregates do not grow in chains.
    inParallel('joinSeeded', rowsOf(A), A, edges, seeded, of);
    inOrder('joinRemaining', rowsOf(A), A, edges, skipped, of, count);
    return { count: count[0], of, isolated: isolated[0] };
  });
}
