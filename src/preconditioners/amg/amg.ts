import type { Inverse } from '../../backend/inverse.js';
import { height } from '../../matrix/csr.js';
import { number, oneOf, whole } from '../../schema.js';
import type { Definition, Plan, Setting } from '../definition.js';
import { MAX_DENSE_ROWS } from '../direct/direct.js';
import type { PreconditionerChoice } from '../table.js';
import { COARSENINGS, type CoarseningChoice, readCoarsening } from './coarsenings.js';
import { type Sweeps, twoGrid } from './cycle.js';
import { type Descent, descend } from './hierarchy.js';
import { givenNearNullspace, readCoordinates, readVectors } from './modes.js';

export interface AmgOptions {
  type: 'amg';
  /** Default: `'smoothed-aggregation'`. */
  coarsening?: CoarseningChoice;
  /** Default: `'chebyshev'`. */
  smoother?: PreconditionerChoice;
  /** Applications of the smoother before and after each coarse correction. Default: 1 and 1. */
  preSweeps?: number;
  postSweeps?: number;
  cycle?: 'V';
  /** Default: `'direct'`, or the smoother where coarsening ends on a large level. */
  coarseSolver?: PreconditionerChoice;
  /** Default: 25. */
  maxLevels?: number;
  /** Coarsening ends at this many unknowns. Default: 300. */
  coarsenTarget?: number;
  /** Coarsening ends where it would shrink a level by less than this factor. Default: 1.2. */
  minCoarsenRate?: number;
  /** Vectors that A nearly annihilates. Default: the constant of each unknown in a block. */
  nearNullspace?: readonly ArrayLike<number>[];
  /** Each node's x, y (and z), one node after another, which give elasticity its rigid-body modes. */
  coordinates?: ArrayLike<number>;
}

export interface AmgPlan extends Plan, Sweeps {
  readonly levels: readonly (Descent & { readonly smoother: Plan })[];
  readonly coarseSolver: Plan;
}

export const amg: Definition<AmgOptions, AmgPlan> = {
  fields: (inner) => ({
    coarsening: readCoarsening,
    smoother: inner,
    preSweeps: whole(0, 100),
    postSweeps: whole(0, 100),
    cycle: oneOf(['V']),
    coarseSolver: inner,
    maxLevels: whole(1),
    coarsenTarget: whole(1),
    minCoarsenRate: number('a number, at least 1', (rate) => rate >= 1),
    nearNullspace: readVectors,
    coordinates: readCoordinates,
  }),

  setUp(A, options, setting, previous) {
    const { coarsening = 'smoothed-aggregation', smoother = 'chebyshev', preSweeps = 1, postSweeps = 1 } = options;
    const { maxLevels = 25, coarsenTarget = 300, minCoarsenRate = 1.2 } = options;
    const coarsen = typeof coarsening === 'string' ? { type: coarsening } : coarsening;
    const start = {
      definite: setting.definite,
      singular: setting.singular,
      nearNullspace: givenNearNullspace(A.matrix, options),
    };
    const descents = descend(A, start, coarsen, { maxLevels, coarsenTarget, minCoarsenRate }, previous?.levels);
    const on = (depth: number, role: Setting['role']): Setting => ({
      ...setting,
      role,
      derived: setting.derived || depth > 0,
      singular: (descents[depth - 1] ?? start).singular,
    });
    const levels = descents.map((descent, depth) => ({
      ...descent,
      smoother: setting.setUp(descent.A, smoother, on(depth, 'smoother'), previous?.levels[depth].smoother),
    }));
    const coarsest = descents.at(-1)?.coarse ?? A;
    const choice = options.coarseSolver ?? (height(coarsest.matrix) <= MAX_DENSE_ROWS ? 'direct' : smoother);
    const role = choice === options.coarseSolver ? 'coarse-solver' : 'smoother';
    const coarseSolver = setting.setUp(coarsest, choice, on(descents.length, role), previous?.coarseSolver);
    return {
      summary: `AMG, ${COARSENINGS[coarsen.type].summary}, V(${preSweeps},${postSweeps})`,
      symmetric:
        preSweeps === postSweeps && coarseSolver.symmetric && levels.every((level) => level.smoother.symmetric),
      levels,
      coarseSolver,
      preSweeps,
      postSweeps,
    };
  },

  build: (plan, inner) =>
    plan.levels.reduceRight<Inverse>(
      (coarse, level) => twoGrid({ ...level, smoother: inner(level.smoother) }, coarse, plan),
      inner(plan.coarseSolver),
    ),
};
