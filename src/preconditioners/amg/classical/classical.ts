import { type Csr, csr, isScalar, type Pattern, transpose } from '../../../matrix/csr.js';
import { fraction, invalidOption, oneOf, whole } from '../../../schema.js';
import { inParallel, rowsOf } from '../../../wasm/call.js';
import { reserve, withScratch } from '../../../wasm/scope.js';
import { type Coarsening, type Fine, NONE, type Structure } from '../coarsening.js';
import { condense } from '../smoothed/strength.js';
import { interpolationOn, kindsOf, truncatedInterpolation } from './interpolation.js';
import { type Links, linksToCoarse } from './links.js';
import { SPLITTINGS, type Splitting, split } from './splitting.js';
import { dependenceOf, skippedRows } from './strength.js';

/** Classical coarsening, which picks some of the unknowns as coarse points and interpolates the others from them. */
export interface ClassicalOptions {
  /** Selects this coarsening. */
  type: 'classical';
  /** How strong a coupling must be, beside the strongest of its row, for the row to depend on it. Default: 0.25. */
  threshold?: number;
  /** How coarse points are chosen. `'pmis'` gives smaller levels and takes more iterations. Default: `'hmis'`. */
  splitting?: 'hmis' | 'pmis';
  /** The most coarse points that a fine point interpolates from, up to 32. More make denser levels. Default: 4. */
  maxWeights?: number;
}

export interface ClassicalStructure extends Structure {
  readonly splitting: Splitting;
  /** P's. New values do not truncate afresh, since all coarser levels rest on this pattern. */
  readonly pattern: Pattern;
  readonly links: Links;
  /** Choosing the pattern takes its weights. For a scalar matrix they are those of the first P. */
  readonly firstWeights?: Float64Array;
}

/** A row of P couples each of its coarse points to every other, so longer ones would make the coarse level dense. */
const MAX_WEIGHTS = 32;
const WEIGHTS = 4;
/** Meshes stay below this operator complexity for each weight in a row of P. */
const COMPLEXITY_A_WEIGHT = 1.5;

/** The matrix that each structure was made from, until the transfer that follows. */
const analysed = new WeakMap<ClassicalStructure, Csr>();

/** Classical AMG (Ruge and Stüben 1987): the coarse level is a subset of the points, and the others interpolate. */
export const classical: Coarsening<ClassicalOptions, ClassicalStructure> = {
  summary: 'classical coarsening',
  fields: { threshold: fraction, splitting: oneOf(['hmis', 'pmis']), maxWeights: whole(1, MAX_WEIGHTS) },
  followsPartition: false,
  servesOtherValues: false,
  analyse({ A, owner, nearNullspace }, { threshold = 0.25, splitting: method = 'hmis', maxWeights = WEIGHTS }) {
    if (nearNullspace) {
      throw invalidOption(
        "Classical coarsening keeps only constants, so it cannot use nearNullspace or coordinates. Leave them out, or use coarsening: 'smoothed-aggregation'.",
      );
    }
    const structure = withScratch(() => {
      const graph = condense(A);
      const skipped = withScratch(() => skippedRows(kindsOf(A)));
      const splitting = split(graph, dependenceOf(graph, skipped, threshold), SPLITTINGS[method]);
      return truncated({ A, owner }, graph, { splitting, links: linksToCoarse(graph, splitting) }, maxWeights);
    });
    analysed.set(structure, A);
    return structure;
  },
  transfer({ A }, structure) {
    const { splitting, pattern, links, firstWeights } = structure;
    const ready = analysed.get(structure) === A && firstWeights;
    analysed.delete(structure);
    const P = ready ? csr(pattern, ready) : interpolationOn(pattern, A, splitting, links);
    return { P, R: transpose(P) };
  },
  cap: {
    complexity: ({ maxWeights = WEIGHTS }) => COMPLEXITY_A_WEIGHT * Math.max(WEIGHTS, maxWeights),
    thin: (fine, structure, longest) => truncated(fine, condense(fine.A), structure, longest),
  },
};

/** The structure in which each row of P keeps its `maxWeights` largest weights. */
function truncated(
  { A, owner }: Pick<Fine, 'A' | 'owner'>,
  graph: Csr,
  { splitting, links }: Pick<ClassicalStructure, 'splitting' | 'links'>,
  maxWeights: number,
): ClassicalStructure {
  const P = truncatedInterpolation(graph, splitting, links, maxWeights);
  const { rows, cols, rowPtr, colIdx } = P;
  return {
    aggregates: { count: cols, of: closestPoints(P, splitting, owner), isolated: splitting.isolated },
    splitting,
    pattern: { rows, cols, rowPtr, colIdx },
    links,
    firstWeights: isScalar(A) ? P.values : undefined,
  };
}

/** For each point, the coarse point of its own subdomain that has the largest weight, or NONE. */
function closestPoints(P: Csr, { coarse }: Splitting, owner?: Int32Array): Int32Array {
  const coarseOwner = owner?.filter((_, i) => coarse[i] !== NONE);
  const closest = reserve(Int32Array, P.rows);
  inParallel('findClosestPoints', rowsOf(P), P, owner, coarseOwner, closest);
  return closest;
}
