import { type Csr, isScalar, transpose } from '../../../matrix/csr.js';
import { fraction } from '../../../schema.js';
import { zeros } from '../../../wasm/scope.js';
import { jacobiOf } from '../../relaxation/spectrum.js';
import type { Coarsening, Structure } from '../coarsening.js';
import { greedyAggregation } from './aggregation.js';
import { withElimination } from './elimination.js';
import {
  blockProlongator,
  prolongatorPattern,
  type SmoothedStructure,
  type SmoothedTransfer,
  scalarProlongator,
} from './prolongator.js';
import { refreshTransfer } from './refresh.js';
import { condense, strengthOf, withinSubdomains, withinWalls } from './strength.js';
import { freeConstants, tentativeProlongator, withoutDominantRows } from './tentative-prolongator.js';

/** Smoothed aggregation, which joins strongly coupled unknowns and smooths the prolongation with one Jacobi step. */
export interface SmoothedAggregationOptions {
  /** Selects this coarsening. */
  type: 'smoothed-aggregation';
  /**
   * How strong a coupling must be, beside the strongest of its two rows, to join them. Default: 0.25, and up to 0.55 in
   * a row with entries of its diagonal's sign.
   */
  threshold?: number;
}

/** The textbook weight is 4/3 over the spectral radius, of which ours is an estimate from above. */
const SMOOTHING_WEIGHT = 1.38;
/** Gershgorin's bound for the filtered matrix that smooths a scalar prolongator. Opposed entries take A's radius past it. */
const FILTERED_RADIUS = 2;
/** Meshes stay below this, even where they coarsen along lines. */
const MAX_COMPLEXITY = 3;

/** Smoothed aggregation (Vanek, Mandel and Brezina 1996). */
export const smoothedAggregation: Coarsening<SmoothedAggregationOptions, SmoothedStructure, SmoothedTransfer> = {
  summary: 'smoothed aggregation',
  fields: { threshold: fraction },
  followsPartition: true,
  servesOtherValues: true,
  analyse({ A, model, owner, nearNullspace, definite, finer }, { threshold }) {
    const graph = model ?? condense(A);
    const keepsConstant = isScalar(A) && !nearNullspace;
    const measured = strengthOf(graph, threshold, finer?.isOpposed);
    const strength = keepsConstant && definite && !model && !owner ? withElimination(A, measured) : measured;
    const joinable = model ? withinWalls(condense(A), strength) : strength;
    const aggregates = greedyAggregation(graph, owner ? withinSubdomains(graph, joinable, owner) : joinable);
    // Lumping weak entries keeps a constant, but no other near-null vector.
    const { edges } = keepsConstant ? strength : strengthOf(graph, 0);
    return { aggregates, edges, isOpposed: measured.isOpposed, pattern: prolongatorPattern(graph, edges, aggregates) };
  },
  transfer({ A, model, isUpdate, dynamic, definite, nearNullspace }, structure) {
    const jacobi = jacobiOf(A, definite, 'AMG');
    const { W, radius } = jacobi;
    const tentative = nearNullspace && tentativeProlongator(A, structure.aggregates, nearNullspace, dynamic);
    const T = tentative?.T ?? (isScalar(A) ? undefined : freeConstants(A));
    const omega = SMOOTHING_WEIGHT / (!T && structure.isOpposed ? Math.min(radius, FILTERED_RADIUS) : radius);
    // Aggregates that were made from these very values hold no row that smoothing handles alone.
    const of = !T && (model || isUpdate) ? withoutDominantRows(A, structure.aggregates) : structure.aggregates.of;
    const prolongator = (along: SmoothedStructure): Csr =>
      T ? blockProlongator(A, along, T, W, omega) : scalarProlongator(A, along, of, omega);
    const P = prolongator(structure);
    // Smoothing leans P upwind. Its transpose would lean the test functions the wrong way, and make coarse levels unstable.
    const testFunctions = definite ? P : prolongator(unsmoothed(A, structure));
    return {
      P,
      R: transpose(testFunctions),
      nearNullspace: tentative?.coarse,
      jacobi,
      omega,
      T: tentative?.T.values,
      isRestrictionSmoothed: definite,
    };
  },
  cap: {
    complexity: () => MAX_COMPLEXITY,
    thin: ({ A }, structure, longest) => ({
      ...structure,
      pattern: prolongatorPattern(A, structure.edges, structure.aggregates, longest),
    }),
  },
  refresh: refreshTransfer,
};

function unsmoothed(A: Csr, { aggregates }: Structure): SmoothedStructure {
  const edges = zeros(Uint8Array, A.colIdx.length);
  return { aggregates, edges, pattern: prolongatorPattern(A, edges, aggregates) };
}
