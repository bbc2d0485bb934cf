import { type Pattern, patternOf } from '../matrix/csr.js';
import { type Groups, groupBy } from '../matrix/groups.js';
import { inOrder, rangeOf } from '../wasm/call.js';
import { reserve, withScratch, zeros } from '../wasm/scope.js';

/** Two ways through the rows that give the same result: one by one, or level by level in parallel. */
export interface Schedule {
  readonly sequence: Int32Array;
  readonly levels: Groups;
}

/** Puts each row one level after the last of its neighbours that come before it in `sequence`. */
export function schedule(A: Pattern, sequence: Int32Array): Schedule {
  return withScratch(() => {
    const [level, depth] = [reserve(Int32Array, A.rows).fill(-1), zeros(Int32Array, 1)];
    inOrder('assignLevels', rangeOf(sequence.length, A.colIdx.length), patternOf(A), sequence, level, depth);
    return { sequence, levels: groupBy(level, depth[0]) };
  });
}
