import type { Operator } from '../../backend/operands.js';
import { defaultSmoother } from '../amg/amg.js';
import { type MultilevelPlan, multilevel } from '../amg/cycles.js';
import { coarseContext } from '../amg/hierarchy.js';
import { SWEEP_FIELDS, type SweepOptions, sweepsOf } from '../amg/options.js';
import { type Choice, type Definition, type OwnPart, partitionUse, type SetupContext } from '../definition.js';
import { haveSameDirichletRows } from '../reuse.js';
import type { CoarseSpace } from './coarse-space.js';
import { coarseSpace, readTransfer, type TransferChoice } from './transfer.js';

/** A two-level method: it smooths, corrects from one coarse system, and smooths again. */
export interface TwoLevelOptions<Inner = Choice> extends SweepOptions {
  /** Selects this preconditioner. */
  type: 'two-level';
  /** The preconditioner that smooths. Default: `'schwarz'` where there are `partitions`, else as for `amg`. */
  smoother?: Inner;
  /**
   * How the coarse system is made. Default: `'subdomains'` where there are `partitions`, else `'smoothed-aggregation'`.
   */
  transfer?: TransferChoice;
  /** What solves the coarse system. Default: one cycle of `'amg'`. */
  coarseSolver?: Inner;
}

export function setUpTwoLevels(
  A: Operator,
  space: CoarseSpace,
  options: Required<Omit<TwoLevelOptions, 'type' | 'transfer'>>,
  context: SetupContext,
  previous?: MultilevelPlan,
): Omit<OwnPart<MultilevelPlan>, 'summary'> {
  const { preSweeps, postSweeps } = options;
  const smoother = context.setUp(A, options.smoother, { ...context, role: 'smoother' }, previous?.levels[0].smoother);
  const onCoarse: SetupContext = { ...coarseContext(context, space.coarseProperties), role: 'preconditioner' };
  const earlier = previous?.coarseSolver;
  const reusable = earlier && haveSameDirichletRows(earlier.A.matrix, space.coarse.matrix) ? earlier : undefined;
  const coarseSolver = context.setUp(space.coarse, options.coarseSolver, onCoarse, reusable);
  const symmetric = space.symmetric && preSweeps === postSweeps && smoother.symmetric && coarseSolver.symmetric;
  return {
    symmetric,
    ...partitionUse(space, smoother, coarseSolver),
    levels: [{ ...space, A, smoother }],
    coarseSolver,
    cycle: { type: 'V' },
    preSweeps,
    postSweeps,
  };
}

/** The two-grid method (Hackbusch 1985), on any coarse space. */
export const twoLevel: Definition<TwoLevelOptions, MultilevelPlan> = {
  fields: (inner) => ({ smoother: inner, transfer: readTransfer, coarseSolver: inner, ...SWEEP_FIELDS }),
  setUp(A, options, context, previous) {
    const {
      smoother = context.partition ? 'schwarz' : defaultSmoother(context.definite),
      transfer = context.partition ? 'subdomains' : 'smoothed-aggregation',
      coarseSolver = 'amg',
    } = options;
    const space = coarseSpace(A, transfer, context, previous?.levels[0].structure);
    return {
      summary: 'two-level',
      ...setUpTwoLevels(A, space, { smoother, coarseSolver, ...sweepsOf(options) }, context, previous),
    };
  },
  ...multilevel,
};
