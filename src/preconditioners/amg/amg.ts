import { height } from '../../matrix/csr.js';
import { gather } from '../../matrix/permute.js';
import { type Choice, type Definition, type Plan, partitionUse, type SetupContext } from '../definition.js';
import type { JacobiOptions } from '../relaxation/jacobi.js';
import { COARSENINGS } from './coarsenings.js';
import { type MultilevelPlan, multilevel } from './cycles.js';
import { findNearNullspace } from './found-modes.js';
import { buildHierarchy, type CoarsenedLevel, coarseContext, refreshLevel } from './hierarchy.js';
import { givenNearNullspace } from './near-nullspace.js';
import { type AmgOptions, amgFields, coarseningOf, cycleOf, sweepsOf } from './options.js';

export interface AmgPlan extends MultilevelPlan {
  readonly levels: readonly (CoarsenedLevel & { readonly smoother: Plan })[];
  /** A solid's, where they were found from its matrix. */
  readonly positions?: Float64Array;
  /** How many near-null vectors it has, unless they are the constants. */
  readonly modeCount?: number;
}

/** Where coarsening stalls above this size the level may be dense, and is smoothed rather than factorised. */
const MAX_DIRECT_ROWS = 1000;

/** A Chebyshev polynomial is small on a stretch of the real axis only, which a nonsymmetric spectrum leaves. */
export const defaultSmoother = (definite: boolean): Choice =>
  definite ? 'chebyshev' : ({ type: 'jacobi', sweeps: 3 } satisfies JacobiOptions);

export const amg: Definition<AmgOptions, AmgPlan> = {
  fields: amgFields,

  traits: (options) => ({
    // The caller's smoother or coarse solver may follow an ordering of theirs.
    ignoresOrder: !options.smoother && !options.coarseSolver,
    followsDirichletRows: COARSENINGS[coarseningOf(options).type].servesOtherValues,
  }),

  setUp(A, options, context, earlier) {
    const { smoother = defaultSmoother(context.definite) } = options;
    const { maxLevels = 25, coarsenTarget = 300, minCoarsenRate = 1.2, accumulate = 'successive' } = options;
    const { preSweeps, postSweeps } = sweepsOf(options);
    const cycle = cycleOf(options, context.definite && preSweeps === postSweeps);
    const coarsen = coarseningOf(options, context.dynamic);
    const modes = givenNearNullspace(A.matrix, options);
    const given =
      modes && context.order
        ? { ...modes, values: gather(modes.values, context.order, modes.count * A.matrix.blockRows) }
        : modes;
    const isCoarsened = maxLevels > 1 && height(A.matrix) > coarsenTarget;
    const seeks =
      !given && isCoarsened && coarsen.type === 'smoothed-aggregation' && context.definite && !context.dynamic;
    const { nearNullspace = given, positions } = seeks ? findNearNullspace(A.matrix, earlier) : {};
    // Other vectors make other coarse levels.
    const previous = earlier?.modeCount === nearNullspace?.count ? earlier : undefined;
    const start = { ...context, nearNullspace };
    const rules = { maxLevels, coarsenTarget, minCoarsenRate, accumulate };
    const coarsened = buildHierarchy(A, start, coarsen, rules, previous?.levels);
    const contextAt = (depth: number, role: SetupContext['role']): SetupContext => ({
      ...(depth === 0 ? context : coarseContext(context, coarsened[depth - 1].coarseProperties)),
      role,
      jacobi: coarsened[depth]?.transfer.jacobi,
    });
    const levels = coarsened.map((level, depth) => ({
      ...level,
      smoother: context.setUp(level.A, smoother, contextAt(depth, 'smoother'), previous?.levels[depth].smoother),
    }));
    const coarsest = coarsened.at(-1)?.coarse ?? A;
    const isSmall = height(coarsest.matrix) <= Math.max(coarsenTarget, MAX_DIRECT_ROWS);
    const choice = options.coarseSolver ?? (isSmall ? 'direct' : smoother);
    const role = options.coarseSolver ? 'preconditioner' : 'smoother';
    const coarseSolver = context.setUp(coarsest, choice, contextAt(levels.length, role), previous?.coarseSolver);
    const inner = [...levels.map((level) => level.smoother), coarseSolver];
    const { summary, followsPartition } = COARSENINGS[coarsen.type];
    const partitioned = followsPartition && context.partition !== undefined && levels.length > 0;
    return {
      summary: `AMG, ${summary}, ${cycle.type}(${preSweeps},${postSweeps})`,
      // An F-cycle follows its own kind with a V-cycle, and its transpose would take them the other way round.
      symmetric: cycle.type !== 'F' && preSweeps === postSweeps && inner.every((plan) => plan.symmetric),
      ...partitionUse({ partitioned }, ...inner),
      levels,
      positions,
      modeCount: nearNullspace?.count,
      coarseSolver,
      cycle,
      preSweeps,
      postSweeps,
    };
  },

  ...multilevel,

  refresh({ levels, coarseSolver }, context) {
    for (const level of levels) {
      context.refresh(level.smoother);
      refreshLevel(level, context);
    }
    context.refresh(coarseSolver);
  },
};
