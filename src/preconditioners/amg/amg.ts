import { height } from '../../matrix/csr.js';
import { gather } from '../../matrix/permute.js';
import type { Definition, Plan, Setting } from '../definition.js';
import type { PreconditionerChoice } from '../table.js';
import { COARSENINGS } from './coarsenings.js';
import { buildCycle, type MultilevelPlan } from './cycles.js';
import { type Descent, descend } from './hierarchy.js';
import { givenNearNullspace } from './modes.js';
import { type AmgOptions, amgFields, cycleOf, sweepsOf } from './options.js';

export interface AmgPlan extends MultilevelPlan {
  readonly levels: readonly (Descent & { readonly smoother: Plan })[];
}

/** Where coarsening stalls above this size the level may be dense, and is smoothed rather than factorised. */
const MAX_DIRECT_ROWS = 1000;

/** A Chebyshev polynomial is small on a stretch of the real axis only, which a nonsymmetric spectrum leaves. */
export const defaultSmoother = (definite: boolean): PreconditionerChoice =>
  definite ? 'chebyshev' : { type: 'jacobi', sweeps: 3 };

export const amg: Definition<AmgOptions, AmgPlan> = {
  fields: amgFields,

  setUp(A, options, setting, previous) {
    const { coarsening = 'smoothed-aggregation', smoother = defaultSmoother(setting.definite) } = options;
    const { maxLevels = 25, coarsenTarget = 300, minCoarsenRate = 1.2, accumulate = 'successive' } = options;
    const { preSweeps, postSweeps } = sweepsOf(options);
    const cycle = cycleOf(options, setting.definite && preSweeps === postSweeps);
    const coarsen = typeof coarsening === 'string' ? { type: coarsening } : coarsening;
    const modes = givenNearNullspace(A.matrix, options);
    const nearNullspace =
      modes && setting.order
        ? { ...modes, values: gather(modes.values, setting.order, modes.count * A.matrix.blockRows) }
        : modes;
    const start = { ...setting, nearNullspace };
    const descents = descend(
      A,
      start,
      coarsen,
      { maxLevels, coarsenTarget, minCoarsenRate, accumulate },
      previous?.levels,
    );
    const on = (depth: number, role: Setting['role']): Setting => ({ ...setting, ...descents[depth - 1]?.below, role });
    const levels = descents.map((descent, depth) => ({
      ...descent,
      smoother: setting.setUp(descent.A, smoother, on(depth, 'smoother'), previous?.levels[depth].smoother),
    }));
    const coarsest = descents.at(-1)?.coarse ?? A;
    const choice =
      options.coarseSolver ??
      (height(coarsest.matrix) <= Math.max(coarsenTarget, MAX_DIRECT_ROWS) ? 'direct' : smoother);
    const role = choice === options.coarseSolver ? 'preconditioner' : 'smoother';
    const coarseSolver = setting.setUp(coarsest, choice, on(descents.length, role), previous?.coarseSolver);
    return {
      summary: `AMG, ${COARSENINGS[coarsen.type].summary}, ${cycle.type}(${preSweeps},${postSweeps})`,
      symmetric:
        preSweeps === postSweeps && coarseSolver.symmetric && levels.every((level) => level.smoother.symmetric),
      levels,
      coarseSolver,
      cycle,
      preSweeps,
      postSweeps,
    };
  },

  build: buildCycle,
};
