import { type Csr, diagonal, type Pattern } from '../../../matrix/csr.js';
import type { Settings } from './options.js';
import { withSymmetricPattern } from './symmetric-pattern.js';

/** An undirected graph whose edges know their strength. */
export interface StrengthGraph extends Pattern {
  /** For each entry, how many of its two ends depend on the other: 0 (weak), 1 (one-way) or 2 (two-way). */
  readonly ways: Uint8Array;
  /** 1 for a vertex that is left off the coarse level. */
  readonly skipped: Uint8Array;
  /** How many vertices have no coupling of `beta` or more, Dirichlet vertices among them. */
  readonly isolated: number;
}

/**
 * A hub, such as a well or a circuit's ground, stays an aggregate of its own: otherwise each of the many
 * aggregates beside it would read its whole row. It has this many times the mean number of neighbours.
 */
const HUB_RATIO = 32;
/** Rows up to this length are ordinary stencils, however many short rows lower the mean. */
const LONGEST_STENCIL = 256;

/** The strong edges of the scalar matrix N (Blatt, Ippisch and Bastian 2012). None joins two owners. */
export function strengthGraph(
  N: Csr,
  dirichlet: Uint8Array,
  owner: Int32Array | undefined,
  { criterion, alpha, beta, skipIsolated }: Settings,
): StrengthGraph {
  const G = withSymmetricPattern(N);
  const { rows, cols, rowPtr, colIdx } = G;
  const hubDegree = Math.max((HUB_RATIO * colIdx.length) / rows, LONGEST_STENCIL);
  const isHub = (i: number): boolean => rowPtr[i + 1] - rowPtr[i] > hubDegree;
  const apart = dirichlet.slice();
  for (let i = 0; i < rows; i++) if (isHub(i)) apart[i] = 1;

  const couplings = { G, weight: weights(N), apart, symmetric: criterion === 'symmetric' };
  const largest = largestCouplings(couplings);
  const skipped = dirichlet.slice();
  let isolated = 0;
  for (let i = 0; i < rows; i++) {
    if (isHub(i) || (largest[i] > 0 && largest[i] >= beta)) continue;
    largest[i] = 0;
    isolated++;
    if (skipIsolated) apart[i] = skipped[i] = 1;
  }
  return { rows, cols, rowPtr, colIdx, ways: classifyEdges(couplings, largest, alpha, owner), skipped, isolated };
}

/** What c_ij is computed from. It is never stored, since fresh memory costs more than the arithmetic. */
interface Couplings {
  /** The entries, on a symmetric pattern. */
  readonly G: Csr;
  /** -1 / a_ii, or 0 where a_ii is. */
  readonly weight: Float64Array;
  /** 1 for a vertex whose edges do not count. */
  readonly apart: Uint8Array;
  readonly symmetric: boolean;
}

function weights(N: Csr): Float64Array {
  const d = diagonal(N);
  for (let i = 0; i < d.length; i++) if (d[i] !== 0) d[i] = -1 / d[i];
  return d;
}

/** -a_ij / a_ii where that is positive. As a ratio it is the same for -A, and a product of two does not overflow. */
const share = (entry: number, weight: number): number => Math.max(entry * weight, 0);

/** max_k c_ik. */
function largestCouplings({ G: { rows, rowPtr, colIdx, values }, weight, apart, symmetric }: Couplings): Float64Array {
  const largest = new Float64Array(rows);
  // Each edge is met once, from its lower end. Its mirror is then the first entry of row j not yet met.
  const next = rowPtr.slice();
  for (let i = 0; i < rows; i++) {
    for (let k = next[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      const mirror = next[j]++;
      if (j === i || apart[i] || apart[j]) continue;
      const ij = share(values[k], weight[i]);
      const ji = share(values[mirror], weight[j]);
      largest[i] = Math.max(largest[i], symmetric ? ij * ji : ij);
      largest[j] = Math.max(largest[j], symmetric ? ij * ji : ji);
    }
  }
  return largest;
}

/** Each entry's `ways`. `largest` is 0 for an isolated vertex. */
function classifyEdges(
  { G: { rows, rowPtr, colIdx, values }, weight, apart, symmetric }: Couplings,
  largest: Float64Array,
  alpha: number,
  owner: Int32Array | undefined,
): Uint8Array {
  const ways = new Uint8Array(colIdx.length);
  const next = rowPtr.slice();
  for (let i = 0; i < rows; i++) {
    for (let k = next[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      const mirror = next[j]++;
      if (j === i || apart[i] || apart[j] || (owner && owner[i] !== owner[j])) continue;
      const ij = share(values[k], weight[i]);
      const ji = share(values[mirror], weight[j]);
      if (largest[i] === 0 || largest[j] === 0) {
        // Isolated vertices aggregate with each other, or they would come to fill the coarse levels.
        if (largest[i] === largest[j] && (values[k] !== 0 || values[mirror] !== 0)) ways[k] = 2;
      } else if (symmetric) ways[k] = Number(ij * ji > alpha * largest[i]) + Number(ij * ji > alpha * largest[j]);
      else ways[k] = Number(ij > 0 && ij >= alpha * largest[i]) + Number(ji > 0 && ji >= alpha * largest[j]);
      ways[mirror] = ways[k];
    }
  }
  return ways;
}
