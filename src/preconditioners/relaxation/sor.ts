import { blockDiagonal, type ScheduledOperator, type Vector, vector } from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import { adjacency } from '../../graph/adjacency.js';
import { schedule } from '../../graph/schedule.js';
import { diagonal, height } from '../../matrix/csr.js';
import type { Blocks } from '../../matrix/multiply.js';
import { oneOf, positive } from '../../schema.js';
import type { Definition, Plan, Side, Smoother } from '../definition.js';
import { nameOf, type Ordering, readOrdering, sequenceOf } from '../ordering.js';
import { invertDiagonal } from './diagonal.js';
import { readSweeps } from './jacobi.js';

export interface SsorOptions {
  type: 'ssor';
  /** Default: 1. */
  sweeps?: number;
  /** Default: 1. */
  omega?: number;
  ordering?: Ordering;
}

export interface SorOptions extends Omit<SsorOptions, 'type'> {
  /** `'sor'` relaxes each row by omega, and `'gauss-seidel'` damps the whole sweep by it. */
  type: 'sor' | 'gauss-seidel';
  /** Default: `'forward'`. A smoother goes the other way after the coarse correction. */
  direction?: 'forward' | 'backward';
}

interface SweepPlan extends Plan {
  readonly swept: ScheduledOperator;
  readonly W: Blocks;
  readonly omega: number;
  /** For each pass over the rows, whether it goes backward. */
  readonly passes: readonly boolean[];
}

const NAMES = { sor: 'SOR', ssor: 'SSOR', 'gauss-seidel': 'Gauss-Seidel' };

const FIELDS = { sweeps: readSweeps, omega: positive, ordering: readOrdering };

const setUp: Definition<SorOptions | SsorOptions, SweepPlan>['setUp'] = (A, options, setting, previous) => {
  const { type, sweeps = 1, omega = 1, ordering } = options;
  const scheduleAnew = (): ScheduledOperator['schedule'] => {
    // On the undirected graph, so that no row is read while it is written, in either direction.
    const graph = adjacency(A.matrix);
    return schedule(graph, sequenceOf(graph, ordering, setting));
  };
  const sweep = options.type === 'ssor' ? [false, true] : [options.direction === 'backward'];
  return {
    summary: `${NAMES[type]}, ${nameOf(ordering)}`,
    symmetric: type === 'ssor' || setting.role === 'smoother',
    swept: { ...A, schedule: previous?.swept.schedule ?? scheduleAnew() },
    W: invertDiagonal(A.matrix, diagonal(A.matrix), NAMES[type]),
    omega,
    passes: new Array(sweeps).fill(sweep).flat(),
  };
};

function build({ type, A, swept, W: inverse, omega, passes }: SweepPlan): Smoother {
  const W = blockDiagonal('inverse diagonal', inverse);
  const undamped = vector('undamped sweep', height(A.matrix));

  function relax(ops: Recorder, b: Vector, x: Vector, side: Side): void {
    for (const backward of side === 'before' ? passes : passes.map((pass) => !pass).reverse()) {
      if (type !== 'gauss-seidel' || omega === 1) ops.sweep(swept, W, omega, b, x, backward);
      else {
        ops.copy(x, undamped);
        ops.sweep(swept, W, 1, b, undamped, backward);
        ops.combine(x, [1 - omega, x], [omega, undamped]);
      }
    }
  }

  return {
    apply(ops, b, x) {
      ops.zero(x);
      relax(ops, b, x, 'before');
    },
    improve(ops, b, from, to, side) {
      relax(ops, b, from, side);
      ops.copy(from, to);
    },
  };
}

export const ssor: Definition<SsorOptions, SweepPlan> = { fields: () => FIELDS, setUp, build };

export const sor: Definition<SorOptions, SweepPlan> = {
  fields: () => ({ ...FIELDS, direction: oneOf(['forward', 'backward']) }),
  setUp,
  build,
};
