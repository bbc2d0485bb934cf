// Solves with pivoted factors as triangular sweeps, which both back ends run.
import type { Inverse } from '../../backend/inverse.js';
import { blockDiagonal, type Operator, operator, type ScheduledOperator, vector } from '../../backend/operands.js';
import type { Singletons } from '../../factorisation/singletons.js';
import type { SparseFactors } from '../../factorisation/sparse-factors.js';
import { schedule } from '../../graph/schedule.js';
import type { Csr } from '../../matrix/csr.js';
import { exactSolves, type Factors, repairNote, scheduleFactors, schedulesOf } from '../ilu/factors.js';

/** `SparseFactors`, and the `Singletons` around them, as operators. A sweep that has no entries is left out. */
export interface Sweeps {
  readonly rows?: Operator;
  readonly leading?: ScheduledOperator;
  readonly before: Operator;
  readonly factors: Factors;
  readonly after: Float64Array;
  readonly trailing?: ScheduledOperator;
}

export function scheduleSweeps(core: SparseFactors, singletons?: Singletons): Sweeps {
  const { before, lower, upper, inversePivots, after, sequence } = core;
  const factors = scheduleFactors(lower, upper, { values: inversePivots, size: 1 }, schedulesOf(core, sequence));
  const ofCore = { before: operator(before), factors, after };
  if (!singletons) return ofCore;
  const swept = (T: Csr): ScheduledOperator | undefined =>
    T.values.length > 0 ? { ...operator(T), schedule: schedule(T, singletons.sequence) } : undefined;
  const { rows, leading, trailing } = singletons;
  return { ...ofCore, rows: operator(rows), leading: swept(leading), trailing: swept(trailing) };
}

export const operatorsOfSweeps = ({ rows, leading, before, factors, trailing }: Sweeps): Operator[] =>
  [rows, leading, before, factors.lower, factors.upper, trailing].filter((A) => A !== undefined);

export function buildSweeps({ rows, leading, before, factors, after, trailing }: Sweeps): Inverse {
  const solves = exactSolves(factors);
  const columnScales = blockDiagonal('column scales', { values: after, size: 1 });
  const y = vector('scaled solution', after.length);
  return {
    apply(ops, b, x) {
      if (rows) ops.multiply(rows, b, x);
      if (leading) ops.substitute(leading, undefined, x, x);
      ops.multiply(before, rows ? x : b, y);
      solves.forward(ops, y, y);
      solves.backward(ops, y);
      ops.scale(columnScales, 1, y, x);
      if (trailing) ops.substitute(trailing, undefined, x, x);
    },
  };
}

export function noteRepairs(method: string, rows: readonly number[], notes: string[]): void {
  if (rows.length > 0) notes.push(`${repairNote(method, rows)} The matrix may be singular.`);
}
