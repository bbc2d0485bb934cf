import type { Inverse } from '../../backend/inverse.js';
import type { Operator } from '../../backend/operands.js';
import { scaled } from '../../matrix/vectors.js';
import { oneOf, positive, whole } from '../../schema.js';
import type { Definition, Plan, Setting } from '../definition.js';
import { nameOf, type Ordering, readOrdering, sequenceOf } from '../ordering.js';
import { communication } from '../schwarz/communication.js';
import { inSubdomains, localise, type Subdomains } from '../schwarz/subdomains.js';
import { exactSolves, type Factors, jacobiSolves, repairNote, scheduleFactors } from './factors.js';
import { eliminate, MODIFICATIONS, type Modification } from './numeric.js';
import { type FactorPattern, factorPattern } from './symbolic.js';

export interface DiluOptions {
  type: 'dilu';
  /** A factor on the result. Default: 1. */
  omega?: number;
  ordering?: Ordering;
}

export interface IluOptions extends Omit<DiluOptions, 'type'> {
  type: 'ilu';
  /** The highest level of fill that is kept. Default: 0. */
  fill?: number;
  /** How the pivots make up for what is dropped. Default: `'none'`. */
  modified?: Modification;
  /** Jacobi iterations in place of each exact triangular solve. Default: the exact solves. */
  triangularSweeps?: number;
}

export interface IluPlan extends Plan {
  readonly subdomains?: Subdomains;
  readonly pattern: FactorPattern;
  readonly factors: Factors;
  readonly omega: number;
  readonly triangularSweeps?: number;
  /** Whether the GPU can repeat the factorisation, in a dispatch for each of a few colours. */
  readonly refreshable: boolean;
}

function setUp(
  A: Operator,
  options: Omit<IluOptions, 'type'> & { type: string },
  setting: Setting,
  previous?: IluPlan,
): Omit<IluPlan, 'type' | 'A'> {
  const { type, omega = 1, ordering, fill = 0, modified = 'none', triangularSweeps } = options;
  const name = type === 'dilu' ? 'DILU' : `ILU(${fill})`;
  const { local, subdomains } = localise(A, setting, true, previous?.subdomains);
  const within = subdomains ?? setting.within;
  const pattern =
    previous?.pattern ?? factorPattern(local.matrix, sequenceOf(local.matrix, ordering, { ...setting, within }), fill);
  const { lower, upper, W, repaired } = eliminate(local.matrix, pattern, type === 'dilu' ? 'diagonal' : modified);
  if (repaired.length > 0) {
    const note = repairNote(
      name,
      repaired.map((row) => within?.origin[row] ?? row),
      W.size > 1 ? 'block row' : 'row',
    );
    setting.notes.push(`${note} If convergence is poor, try { type: 'ilut' }, which pivots.`);
  }
  if (omega !== 1) {
    scaled(W.values, omega, W.values);
    scaled(upper.values, 1 / omega, upper.values);
  }
  return {
    summary: inSubdomains(`${modified === 'none' ? '' : 'modified '}${name}, ${nameOf(ordering)}`, subdomains),
    symmetric: !setting.partition?.overlap,
    subdomains,
    pattern,
    factors: scheduleFactors(lower, upper, W, pattern.sequence, previous?.factors),
    omega,
    triangularSweeps,
    refreshable: !subdomains && fill === 0 && modified === 'none' && nameOf(ordering).startsWith('red-black'),
  };
}

/** With subdomains this is OPM's two-step scheme: each triangular solve is local, and its result is made consistent. */
function build({ subdomains, factors, triangularSweeps }: IluPlan): Inverse {
  const solves = triangularSweeps ? jacobiSolves(factors, triangularSweeps) : exactSolves(factors);
  const between = communication(subdomains);
  return {
    apply(ops, b, x) {
      const y = between.localFor(x, 'y');
      solves.forward(ops, between.copyOwnerToAll(ops, b, 'd'), y);
      between.keepOwners(ops, y, x);
      solves.backward(ops, between.copyOwnerToAll(ops, x, 'y'));
      between.keepOwners(ops, y, x);
    },
  };
}

export const dilu: Definition<DiluOptions, IluPlan> = {
  fields: () => ({ omega: positive, ordering: readOrdering }),
  setUp,
  build,
};

export const ilu: Definition<IluOptions, IluPlan> = {
  fields: (inner) => ({
    ...dilu.fields(inner),
    fill: whole(0),
    modified: oneOf(Object.keys(MODIFICATIONS) as Modification[]),
    triangularSweeps: whole(1, 10000),
  }),
  setUp,
  build,
};
