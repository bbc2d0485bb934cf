import { type Operator, operator } from '../../backend/operands.js';
import { toScalar } from '../../matrix/blocks.js';
import type { Csr } from '../../matrix/csr.js';
import { allowsDifferenceForm, looksDefinite, propertiesOf } from '../../matrix/properties.js';
import { defaultSmoother } from '../amg/amg.js';
import { buildCycle, type LevelPlan, type MultilevelPlan } from '../amg/cycles.js';
import { type Below, COARSE } from '../amg/hierarchy.js';
import { SWEEP_FIELDS, type SweepOptions, sweepsOf } from '../amg/options.js';
import type { Definition, Setting } from '../definition.js';
import type { PreconditionerChoice } from '../table.js';
import { coarseSpace, readTransfer, type TransferChoice } from './transfer.js';

export interface TwoLevelOptions extends SweepOptions {
  type: 'two-level';
  /** Default: `'schwarz'` where there are `partitions`, else as for `amg`. */
  smoother?: PreconditionerChoice;
  /** Default: `'subdomains'` where there are `partitions`, else `'smoothed-aggregation'`. */
  transfer?: TransferChoice;
  /** Default: `'amg'`, one cycle of it. */
  coarseSolver?: PreconditionerChoice;
}

/** What a transfer policy makes: the coarse system and both moves. */
export interface CoarseSpace extends Omit<LevelPlan, 'A' | 'smoother'> {
  readonly coarse: Operator;
  readonly below: Below;
  /** Whether R is P's transpose. */
  readonly symmetric: boolean;
}

/** The coarse space of given matrices, whose coarse system may be of quite another kind than A. */
export function spaceOf(P: Csr, R: Csr, coarse: Csr, symmetric: boolean, { singular }: Setting): CoarseSpace {
  const properties = propertiesOf(toScalar(coarse));
  return {
    P: operator(P),
    R: operator(R),
    damping: 1,
    coarse: operator(coarse, allowsDifferenceForm(properties)),
    below: { ...COARSE, definite: looksDefinite(properties), singular: singular && {} },
    symmetric,
  };
}

export function setUpTwoLevels(
  A: Operator,
  space: CoarseSpace,
  options: Required<Omit<TwoLevelOptions, 'type' | 'transfer'>>,
  setting: Setting,
  previous?: MultilevelPlan,
): Omit<MultilevelPlan, 'type' | 'A' | 'summary'> {
  const { preSweeps, postSweeps } = options;
  const smoother = setting.setUp(A, options.smoother, { ...setting, role: 'smoother' }, previous?.levels[0].smoother);
  const below: Setting = { ...setting, ...space.below, role: 'preconditioner' };
  const coarseSolver = setting.setUp(space.coarse, options.coarseSolver, below, previous?.coarseSolver);
  const symmetric = space.symmetric && preSweeps === postSweeps && smoother.symmetric && coarseSolver.symmetric;
  return { symmetric, levels: [{ ...space, A, smoother }], coarseSolver, cycle: { type: 'V' }, preSweeps, postSweeps };
}

export const twoLevel: Definition<TwoLevelOptions, MultilevelPlan> = {
  fields: (inner) => ({ smoother: inner, transfer: readTransfer, coarseSolver: inner, ...SWEEP_FIELDS }),
  setUp(A, options, setting, previous) {
    const {
      smoother = setting.partition ? 'schwarz' : defaultSmoother(setting.definite),
      transfer = setting.partition ? 'subdomains' : 'smoothed-aggregation',
      coarseSolver = 'amg',
    } = options;
    const space = coarseSpace(A, transfer, setting, previous?.levels[0].structure);
    return {
      summary: 'two-level',
      ...setUpTwoLevels(A, space, { smoother, coarseSolver, ...sweepsOf(options) }, setting, previous),
    };
  },
  build: buildCycle,
};
