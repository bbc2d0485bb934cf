import { isScalar, type Pattern, transpose } from '../../../matrix/csr.js';
import { fraction } from '../../../schema.js';
import { jacobiOf } from '../../relaxation/spectrum.js';
import type { Coarsening, Structure } from '../coarsening.js';
import { constants, tentativeBlocks } from './near-nullspace.js';
import { aggregateNeighbourhoods } from './neighbourhoods.js';
import { blockProlongator, prolongatorPattern, scalarProlongator } from './prolongator.js';
import { condense, strengthOf } from './strength.js';

export interface SmoothedAggregationOptions {
  type: 'smoothed-aggregation';
  /** How strong a coupling must be, beside the strongest of its two rows, to join them. Default: 0.25. */
  threshold?: number;
}

export interface SmoothedStructure extends Structure {
  /** Nonzero for the entries of A that the prolongator is smoothed along. */
  readonly edges: Uint8Array;
  readonly pattern: Pattern;
}

/** The textbook weight is 4/3 over the spectral radius, of which ours is an estimate from above. */
const SMOOTHING_WEIGHT = 1.38;

export const smoothedAggregation: Coarsening<SmoothedAggregationOptions, SmoothedStructure> = {
  summary: 'smoothed aggregation',
  fields: { threshold: fraction },
  analyse({ A, nearNullspace }, { threshold = 0.25 }) {
    const graph = condense(A);
    const strength = strengthOf(graph, threshold);
    const aggregates = aggregateNeighbourhoods(graph, strength);
    // Lumping weak entries keeps a constant, but no other near-null vector.
    const { edges } = isScalar(A) && !nearNullspace ? strength : strengthOf(graph, 0);
    return { aggregates, edges, pattern: prolongatorPattern(graph, edges, aggregates) };
  },
  transfer({ A, definite, nearNullspace }, structure) {
    const { W, radius } = jacobiOf(A, definite, 'AMG');
    const omega = SMOOTHING_WEIGHT / radius;
    if (isScalar(A) && !nearNullspace) {
      const P = scalarProlongator(A, structure, omega);
      return { P, R: transpose(P) };
    }
    const { T, coarse } = tentativeBlocks(A, structure.aggregates, nearNullspace ?? constants(A));
    const P = blockProlongator(A, structure, T, W, omega);
    return { P, R: transpose(P), nearNullspace: coarse };
  },
};
