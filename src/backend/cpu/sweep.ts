import { withArrays } from '../../wasm/argument.js';
import { bind, rowsOf } from '../../wasm/call.js';
import { reserve, threadCount } from '../../wasm/scope.js';
import type { ScheduledOperator } from '../operands.js';
import type { Memory } from './memory.js';
import type { OperandTable } from './operand-table.js';

/** Going level by level scatters the rows, which only threads repay, on levels of this many chunks on average. */
const CHUNKS_IN_A_WIDE_LEVEL = 4;
/** Keeps two threads' scratch in different cache lines. */
const CACHE_LINE_ENTRIES = 8;

/** For each row in turn, x_i = [x_i +] scale W_i (b - A x)_i, on the operands in the table. */
export function bindSweep(
  { matrix, schedule: { sequence, levels } }: ScheduledOperator,
  reverse: boolean,
  table: OperandTable,
  memory: Memory,
): () => void {
  const A = withArrays(matrix, (array) => memory.resident(array));
  const { chunk } = rowsOf(A);
  const room = 2 * A.blockRows + CACHE_LINE_ENTRIES;
  const scratch = reserve(Float64Array, room * threadCount());
  const over = (rows: Int32Array, first: number, last: number, order: 'in parallel' | 'in order'): (() => void) => {
    const [start, direction] = reverse ? [last - 1, -1] : [first, 1];
    const range = { count: last - first, chunk };
    return bind('sweepRows', range, order, A, memory.resident(rows), start, direction, table.words, room, scratch);
  };
  const depth = levels.start.length - 1;
  if (threadCount() === 1 || A.rows < CHUNKS_IN_A_WIDE_LEVEL * chunk * depth)
    return over(sequence, 0, A.rows, 'in order');
  const steps = Array.from({ length: depth }, (_, k) =>
    over(levels.members, levels.start[k], levels.start[k + 1], 'in parallel'),
  );
  if (reverse) steps.reverse();
  return () => {
    for (const step of steps) step();
  };
}
