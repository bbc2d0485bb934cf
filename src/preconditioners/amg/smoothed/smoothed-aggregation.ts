import { type Csr, isScalar, transpose, transpositionOf } from '../../../matrix/csr.js';
import { fraction } from '../../../schema.js';
import { zeros } from '../../../wasm/scope.js';
import { jacobiOf } from '../../relaxation/spectrum.js';
import type { Coarsening, Structure } from '../coarsening.js';
import { greedyAggregation } from './aggregation.js';
import {
  blockProlongator,
  prolongatorPattern,
  type SmoothedStructure,
  type SmoothedTransfer,
  scalarProlongator,
} from './prolongator.js';
import { refreshTransfer } from './refresh.js';
import { condense, strengthOf, withinSubdomains } from './strength.js';
import { constants, tentativeProlongator } from './tentative-prolongator.js';

export interface SmoothedAggregationOptions {
  type: 'smoothed-aggregation';
  /** How strong a coupling must be, beside the strongest of its two rows, to join them. Default: 0.25. */
  threshold?: number;
}

/** The textbook weight is 4/3 over the spectral radius, of which ours is an estimate from above. */
const SMOOTHING_WEIGHT = 1.38;

/** Smoothed aggregation (Vanek, Mandel and Brezina 1996). */
export const smoothedAggregation: Coarsening<SmoothedAggregationOptions, SmoothedStructure, SmoothedTransfer> = {
  summary: 'smoothed aggregation',
  fields: { threshold: fraction },
  followsPartition: true,
  analyse({ A, owner, nearNullspace }, { threshold = 0.25 }) {
    const graph = condense(A);
    const strength = strengthOf(graph, threshold);
    const aggregates = greedyAggregation(graph, owner ? withinSubdomains(graph, strength, owner) : strength);
    // Lumping weak entries keeps a constant, but no other near-null vector.
    const { edges } = isScalar(A) && !nearNullspace ? strength : strengthOf(graph, 0);
    return { aggregates, edges, pattern: prolongatorPattern(graph, edges, aggregates) };
  },
  transfer({ A, definite, nearNullspace }, structure, _options, previous) {
    const jacobi = jacobiOf(A, definite, 'AMG');
    const { W, radius } = jacobi;
    const omega = SMOOTHING_WEIGHT / radius;
    const tentative =
      isScalar(A) && !nearNullspace
        ? undefined
        : tentativeProlongator(A, structure.aggregates, nearNullspace ?? constants(A));
    const prolongator = (along: SmoothedStructure): Csr =>
      tentative ? blockProlongator(A, along, tentative.T, W, omega) : scalarProlongator(A, along, omega);
    const P = prolongator(structure);
    // Smoothing leans P upwind. Its transpose would lean the test functions the wrong way, and make coarse levels unstable.
    const testFunctions = definite ? P : prolongator(unsmoothed(A, structure));
    const transposition = previous?.transposition ?? transpositionOf(testFunctions);
    return {
      P,
      R: transpose(testFunctions, transposition),
      keepsSymmetry: definite,
      transposition,
      nearNullspace: tentative?.coarse,
      jacobi,
      omega,
      T: tentative?.T.values,
      isRestrictionSmoothed: definite,
    };
  },
  refresh: refreshTransfer,
};

function unsmoothed(A: Csr, { aggregates }: Structure): SmoothedStructure {
  const edges = zeros(Uint8Array, A.colIdx.length);
  return { aggregates, edges, pattern: prolongatorPattern(A, edges, aggregates) };
}
