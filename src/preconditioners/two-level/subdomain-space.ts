import type { Operator } from '../../backend/operands.js';
import { adjacency } from '../../graph/adjacency.js';
import { piecesOf } from '../../graph/partition/pieces.js';
import type { Csr } from '../../matrix/csr.js';
import type { Structure } from '../amg/coarsening.js';
import { coarsenLevel } from '../amg/hierarchy.js';
import type { SmoothedStructure } from '../amg/smoothed/prolongator.js';
import { prolongatorPattern } from '../amg/smoothed/prolongator.js';
import { condense, strengthOf } from '../amg/smoothed/strength.js';
import type { SetupContext } from '../definition.js';
import type { CoarseSpace } from './coarse-space.js';

/** One constant a subdomain (Nicolaides 1987) cannot follow a slope, and iterations still grow with the subdomains. */
const PIECES = 16;
/** One smoothing step cannot round off the edges of pieces with more block rows than this, so large subdomains get more. */
const PIECE_ROWS = 32;

/** Smoothed aggregation whose aggregates are connected pieces of every subdomain. */
export function subdomainSpace(A: Operator, context: SetupContext, previous?: Structure): CoarseSpace {
  const { matrix } = A;
  const structure = previous ?? piecewise(matrix, context.partition?.owner ?? new Int32Array(matrix.rows));
  const fine = { ...context, A: matrix, depth: 0 };
  return {
    ...coarsenLevel(A, fine, structure, { type: 'smoothed-aggregation' }),
    symmetric: true,
    partitioned: context.partition !== undefined,
  };
}

function piecewise(A: Csr, owner: Int32Array): SmoothedStructure {
  const wanted = Math.max(PIECES * new Set(owner).size, A.rows / PIECE_ROWS);
  const aggregates = { ...piecesOf(adjacency(A), owner, wanted), isolated: 0 };
  const { edges } = strengthOf(condense(A), 0);
  return { aggregates, edges, pattern: prolongatorPattern(A, edges, aggregates) };
}
