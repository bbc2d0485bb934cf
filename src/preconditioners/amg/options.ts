import { type Fields, fraction, invalidOption, number, oneOf, type Reader, whole } from '../../schema.js';
import type { Choice } from '../definition.js';
import { ACCUMULATIONS, type Accumulation } from './accumulation.js';
import { COARSENINGS, type CoarseningChoice, type CoarseningOptions, readCoarsening } from './coarsenings.js';
import type { Cycle } from './cycle.js';
import { readNumbers, readVectors } from './near-nullspace.js';

/** How much a multilevel method smooths. */
export interface SweepOptions {
  /** Applications of the smoother before each coarse correction. Default: 1. */
  preSweeps?: number;
  /** Applications of the smoother after each coarse correction. Default: 1. */
  postSweeps?: number;
}

/** Algebraic multigrid: the usual choice for diffusion, pressure and elasticity. */
export interface AmgOptions<Inner = Choice> extends SweepOptions {
  /** Selects this preconditioner. */
  type: 'amg';
  /** How coarse levels are made. Default: `'smoothed-aggregation'`. */
  coarsening?: CoarseningChoice;
  /**
   * The preconditioner that smooths on each level. Default: `'chebyshev'` for a definite matrix, else three Jacobi
   * sweeps.
   */
  smoother?: Inner;
  /** The order in which the levels are visited. Default: `'V'`, or `'W'` where `gamma` is given. */
  cycle?: 'V' | 'W' | 'F' | 'K' | 'additive';
  /** A W-cycle's visits to the next level. Default: 2. */
  gamma?: number;
  /** The most Krylov steps that a K-cycle takes on a level. Default: 3. */
  maxKrylovSteps?: number;
  /** A K-cycle leaves a level once its residual has fallen by this factor. Default: 0.1. */
  minDefectReduction?: number;
  /** What solves the coarsest level. Default: `'direct'`, or the smoother where coarsening ends on a large level. */
  coarseSolver?: Inner;
  /** Coarsening ends at this many levels. Default: 25. */
  maxLevels?: number;
  /** Coarsening ends at this many unknowns. Default: 300. */
  coarsenTarget?: number;
  /** Coarsening ends where it would shrink a level by less than this factor. Default: 1.2. */
  minCoarsenRate?: number;
  /** How the solver's `partitions` merge on coarse levels. Default: `'successive'`. */
  accumulate?: Accumulation;
  /** Vectors that A nearly annihilates. Default: the constant of each unknown in a block. */
  nearNullspace?: readonly ArrayLike<number>[];
  /** Each node's x, y (and z), one node after another, which give elasticity its rigid-body modes. */
  coordinates?: ArrayLike<number>;
}

export const SWEEP_FIELDS: Fields<SweepOptions> = { preSweeps: whole(0, 100), postSweeps: whole(0, 100) };

export const amgFields = (inner: Reader<Choice>): Fields<AmgOptions> => ({
  coarsening: readCoarsening,
  smoother: inner,
  ...SWEEP_FIELDS,
  cycle: oneOf(['V', 'W', 'F', 'K', 'additive']),
  gamma: whole(1, 16),
  maxKrylovSteps: whole(1, 16),
  minDefectReduction: fraction,
  coarseSolver: inner,
  maxLevels: whole(1),
  coarsenTarget: whole(1),
  minCoarsenRate: number('a number, at least 1', (rate) => rate >= 1),
  accumulate: oneOf(Object.keys(ACCUMULATIONS) as Accumulation[]),
  nearNullspace: readVectors,
  coordinates: readNumbers,
});

export function coarseningOf({ coarsening = 'smoothed-aggregation' }: AmgOptions, dynamic = false): CoarseningOptions {
  const options = typeof coarsening === 'string' ? { type: coarsening } : coarsening;
  if (!dynamic || COARSENINGS[options.type].servesOtherValues) return options;
  throw invalidOption(
    `Option dynamic needs levels that serve any values, but coarsening '${options.type}' fits them to the first ones. Use 'smoothed-aggregation' or 'aggregation'.`,
  );
}

export function sweepsOf({ preSweeps = 1, postSweeps = 1 }: SweepOptions): Required<SweepOptions> {
  if (preSweeps + postSweeps > 0) return { preSweeps, postSweeps };
  throw invalidOption(
    'Options preSweeps and postSweeps are both 0, but multigrid does not work without smoothing. Make one of them at least 1.',
  );
}

export function cycleOf(options: AmgOptions, definite: boolean): Cycle {
  const { gamma, cycle: type = gamma === undefined ? 'V' : 'W', maxKrylovSteps, minDefectReduction } = options;
  if (type !== 'W' && gamma !== undefined && !(type === 'V' && gamma === 1)) {
    throw invalidOption(`Option gamma is for the W-cycle, but the cycle is '${type}'.`);
  }
  if (type !== 'K' && (maxKrylovSteps ?? minDefectReduction) !== undefined) {
    throw invalidOption(
      `Options maxKrylovSteps and minDefectReduction are for the K-cycle, but the cycle is '${type}'.`,
    );
  }
  if (type === 'K') return { type, steps: maxKrylovSteps ?? 3, reduction: minDefectReduction ?? 0.1, definite };
  return type === 'W' ? { type, gamma: gamma ?? 2 } : { type };
}
