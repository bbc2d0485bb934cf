import { adjacency } from '../../graph/adjacency.js';
import { scaled } from '../../matrix/vectors.js';
import { oneOf, positive, whole } from '../../schema.js';
import type { Definition, Plan } from '../definition.js';
import { nameOf, type Ordering, readOrdering, sequenceOf } from '../ordering.js';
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

interface IluPlan extends Plan {
  readonly pattern: FactorPattern;
  readonly factors: Factors;
  readonly triangularSweeps?: number;
}

const setUp: Definition<IluOptions | DiluOptions, IluPlan>['setUp'] = ({ matrix }, options, setting, previous) => {
  const {
    type,
    omega = 1,
    ordering,
    fill = 0,
    modified = 'none',
    triangularSweeps,
  } = options as Omit<IluOptions, 'type'> & { type: string };
  const name = type === 'dilu' ? 'DILU' : `ILU(${fill})`;
  const pattern = previous?.pattern ?? factorPattern(matrix, sequenceOf(adjacency(matrix), ordering, setting), fill);
  const { lower, upper, W, repaired } = eliminate(matrix, pattern, type === 'dilu' ? 'diagonal' : modified);
  if (repaired.length > 0) {
    setting.notes.push(
      `${repairNote(name, repaired, W.size > 1 ? 'block row' : 'row')} If convergence is poor, try { type: 'ilut' }, which pivots.`,
    );
  }
  if (omega !== 1) {
    scaled(W.values, omega, W.values);
    scaled(upper.values, 1 / omega, upper.values);
  }
  return {
    summary: `${modified === 'none' ? '' : 'modified '}${name}, ${nameOf(ordering)}`,
    symmetric: true,
    pattern,
    factors: scheduleFactors(lower, upper, W, pattern.sequence, previous?.factors),
    triangularSweeps,
  };
};

const build: Definition<unknown, IluPlan>['build'] = ({ factors, triangularSweeps }) =>
  triangularSweeps ? jacobiSolves(factors, triangularSweeps) : exactSolves(factors);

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
