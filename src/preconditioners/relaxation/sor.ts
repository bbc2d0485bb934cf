import { blockDiagonal, type ScheduledOperator, type Vector, vector } from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import { adjacency } from '../../graph/adjacency.js';
import { schedule } from '../../graph/schedule.js';
import { diagonal, height } from '../../matrix/csr.js';
import type { Blocks } from '../../matrix/multiply.js';
import { oneOf, positive } from '../../schema.js';
import { cannotRefresh, type Definition, type Plan, type Side, type Smoother } from '../definition.js';
import { nameOf, type Ordering, readOrdering, sequenceOf } from '../ordering.js';
import { communication, exchangeOperators } from '../schwarz/communication.js';
import { inSubdomains, localise, type Subdomains, subdomainUse } from '../schwarz/subdomains.js';
import { invertDiagonal } from './diagonal.js';
import { readSweeps } from './jacobi.js';

/** Symmetric SOR: a forward sweep, then a backward one. */
export interface SsorOptions {
  /** Selects this preconditioner. */
  type: 'ssor';
  /** The number of sweeps in one application. Default: 1. */
  sweeps?: number;
  /** The relaxation factor. Default: 1. */
  omega?: number;
  /** The order in which the rows are taken. Default: `'red-black'`. */
  ordering?: Ordering;
}

/** Successive over-relaxation or Gauss-Seidel, in one direction. */
export interface SorOptions extends Omit<SsorOptions, 'type'> {
  /** `'sor'` relaxes each row by omega, and `'gauss-seidel'` damps the whole sweep by it. */
  type: 'sor' | 'gauss-seidel';
  /** The way that a sweep goes. A smoother goes the other way after the coarse correction. Default: `'forward'`. */
  direction?: 'forward' | 'backward';
}

export interface SweepPlan extends Plan {
  readonly subdomains?: Subdomains;
  readonly swept: ScheduledOperator;
  readonly W: Blocks;
  readonly omega: number;
  readonly sweeps: number;
  /** For each pass over the rows in a sweep, whether it goes backward. */
  readonly passes: readonly boolean[];
}

const NAMES = { sor: 'SOR', ssor: 'SSOR', 'gauss-seidel': 'Gauss-Seidel' };

const FIELDS = { sweeps: readSweeps, omega: positive, ordering: readOrdering };

const setUp: Definition<SorOptions | SsorOptions, SweepPlan>['setUp'] = (A, options, context, previous) => {
  const { type, sweeps = 1, omega = 1, ordering } = options;
  const { local, subdomains } = localise(A, context.partition, true, previous?.subdomains);
  const { matrix } = local;
  // On the undirected graph, so that no row is read while it is written, in either direction.
  const levels =
    previous?.swept.schedule ??
    schedule(adjacency(matrix), sequenceOf(matrix, ordering, { ...context, within: subdomains ?? context.within }));
  return {
    summary: inSubdomains(`${NAMES[type]}, ${nameOf(ordering)}`, subdomains),
    symmetric: (type === 'ssor' || context.role === 'smoother') && !context.partition?.overlap,
    ...subdomainUse(subdomains),
    subdomains,
    swept: { ...local, schedule: levels },
    W: invertDiagonal(matrix, diagonal(matrix), NAMES[type], (subdomains ?? context.within)?.origin),
    omega,
    sweeps,
    passes: options.type === 'ssor' ? [false, true] : [options.direction === 'backward'],
  };
};

/** With subdomains this is DUNE's ParSSOR: each does all its sweeps on its own, and then v is made consistent. */
function build({ type, subdomains, swept, W: inverse, omega, sweeps, passes }: SweepPlan): Smoother {
  const W = blockDiagonal('inverse diagonal', inverse);
  const undamped = vector('undamped sweep', height(swept.matrix));
  const between = communication(subdomains);

  function pass(ops: Recorder, d: Vector, v: Vector, backward: boolean): void {
    if (type !== 'gauss-seidel' || omega === 1) ops.sweep(swept, W, omega, d, v, backward);
    else {
      ops.copy(v, undamped);
      ops.sweep(swept, W, 1, d, undamped, backward);
      ops.combine(v, [1 - omega, v], [omega, undamped]);
    }
  }

  function improve(ops: Recorder, b: Vector, from: Vector, to: Vector, side: Side): void {
    const d = between.copyOwnerToAll(ops, b, 'd');
    const v = between.copyOwnerToAll(ops, from, 'v');
    const directions = side === 'before' ? passes : passes.map((way) => !way).reverse();
    for (let sweep = 0; sweep < sweeps; sweep++) {
      for (const backward of directions) pass(ops, d, v, backward);
    }
    between.keepOwners(ops, v, to);
  }

  return {
    improve,
    apply(ops, b, x) {
      ops.zero(x);
      improve(ops, b, x, x, 'before');
    },
  };
}

/** Gauss-Seidel and successive over-relaxation (Young 1954), one way or symmetric. */
const sweeping: Omit<Definition<SorOptions | SsorOptions, SweepPlan>, 'fields'> = {
  setUp,
  build,
  operators: ({ swept, subdomains }) => [swept, ...exchangeOperators(subdomains)],
  improvesWithoutA: true,
  refresh(plan, { refresher }) {
    if (plan.subdomains) throw cannotRefresh(plan);
    refresher.invertDiagonal(plan.A.matrix, plan.W);
  },
};

export const ssor: Definition<SsorOptions, SweepPlan> = { fields: () => FIELDS, ...sweeping };

export const sor: Definition<SorOptions, SweepPlan> = {
  fields: () => ({ ...FIELDS, direction: oneOf(['forward', 'backward']) }),
  ...sweeping,
};
