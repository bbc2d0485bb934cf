import { type Csr, isScalar, type Pattern, transpose } from '../../../matrix/csr.js';
import { fraction, invalidOption, oneOf, whole } from '../../../schema.js';
import { type Coarsening, NONE, type Structure } from '../coarsening.js';
import { condense } from '../smoothed/strength.js';
import { interpolationOn, kindsOf, truncatedInterpolation } from './interpolation.js';
import { SPLITTINGS, type Splitting, split } from './splitting.js';
import { countIsolated, dependenceOf, skippedRows } from './strength.js';

export interface ClassicalOptions {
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
}

/** A row of P couples each of its coarse points to every other, so longer ones would make the coarse level dense. */
const MAX_WEIGHTS = 32;

/** Choosing P's pattern takes its weights. They wait here for the transfer that follows, and keep no matrix alive. */
const analysed = new WeakMap<Csr, Csr>();

/** Classical AMG (Ruge and Stüben 1987): the coarse level is a subset of the points, and the others interpolate. */
export const classical: Coarsening<ClassicalOptions, ClassicalStructure> = {
  summary: 'classical coarsening',
  fields: { threshold: fraction, splitting: oneOf(['hmis', 'pmis']), maxWeights: whole(1, MAX_WEIGHTS) },
  followsPartition: false,
  analyse({ A, owner, nearNullspace }, { threshold = 0.25, splitting: method = 'hmis', maxWeights = 4 }) {
    if (nearNullspace) {
      throw invalidOption(
        "Classical coarsening keeps only constants, so it cannot use nearNullspace or coordinates. Leave them out, or use coarsening: 'smoothed-aggregation'.",
      );
    }
    const graph = condense(A);
    const splitting = split(graph, dependenceOf(graph, skippedRows(kindsOf(A)), threshold), SPLITTINGS[method]);
    const P = truncatedInterpolation(graph, splitting, maxWeights);
    if (isScalar(A)) analysed.set(A, P);
    const { rows, cols, rowPtr, colIdx } = P;
    return {
      aggregates: { count: cols, of: closestPoints(P, splitting, owner), isolated: countIsolated(A, splitting.strong) },
      splitting,
      pattern: { rows, cols, rowPtr, colIdx },
    };
  },
  transfer({ A }, { splitting, pattern }) {
    const ready = analysed.get(A);
    analysed.delete(A);
    const P = ready?.colIdx === pattern.colIdx ? ready : interpolationOn(pattern, A, splitting);
    return { P, R: transpose(P) };
  },
};

/** For each point, the coarse point of its own subdomain that has the largest weight, or NONE. */
function closestPoints({ rows, rowPtr, colIdx, values }: Csr, { coarse }: Splitting, owner?: Int32Array): Int32Array {
  const coarseOwner = owner?.filter((_, i) => coarse[i] !== NONE);
  const closest = new Int32Array(rows).fill(NONE);
  for (let i = 0; i < rows; i++) {
    let largest = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      if (values[k] <= largest || coarseOwner?.[colIdx[k]] !== owner?.[i]) continue;
      largest = values[k];
      closest[i] = colIdx[k];
    }
  }
  return closest;
}
