import { type Csr, csr, isScalar } from '../../../matrix/csr.js';
import { inParallel, rowsOf } from '../../../wasm/call.js';
import { reserve, withScratch } from '../../../wasm/scope.js';

export interface Strength {
  /**
   * For each entry, 2 if the coupling is strong for both ends, so they may share an aggregate. 1 if it falls
   * short of that, but row i interpolates from it all the same, as from its largest. Else 0.
   */
  readonly edges: Uint8Array;
  /** 1 for a vertex that smoothing handles alone, such as a Dirichlet row. It is left off the coarse level. */
  readonly skipped: Uint8Array;
  /** Whether the finest level has entries of their diagonal's sign, as no M-matrix does. */
  readonly isOpposed?: boolean;
  /** Whether any entry off the diagonal has the diagonal's sign, and over TIGHT times its size. */
  readonly hasTightCoupling?: boolean;
  /** Where any vertex is eliminated: 2 for those, 1 for one that is kept as an aggregate of its own, else 0. */
  readonly roles?: Uint8Array;
}

/** A row whose diagonal is this many times its other entries loses its error in a sweep or two. */
export const DOMINANCE = 5;
/** An entry above this share of its diagonals' geometric mean is tight. Those of a sound element stay below it. */
export const TIGHT = 0.5;
const THRESHOLD = 0.25;
/** An entry of its diagonal's sign that is below this share of its row's largest coupling cancels nothing that is strong. */
const NEGLIGIBLE = 0.01;
/** Along a stretched element, linear shape functions give misleading couplings of up to half the true ones. */
const MAX_THRESHOLD = 0.55;
/** A coupling that reaches this share of a raised threshold joins no aggregate, but is still interpolated from. */
const LEEWAY = 0.55;
/** The values of `Strength.edges`. */
const [STRONG, MUTUAL] = [1, 2];

/** The scalar matrix that stands for A in coarsening: of the blocks' norms, negative off the diagonal. */
export function condense(A: Csr): Csr {
  if (isScalar(A)) return A;
  const norms = reserve(Float64Array, A.colIdx.length);
  inParallel('signedBlockNorms', rowsOf(A), A, norms);
  return csr(A, norms);
}

/**
 * A coupling c_ij is an entry of the opposite sign to its diagonal, and m_i is row i's largest.
 * It is mutual where c_ij^2 >= t_i m_i t_j m_j. Measured against the row's own couplings rather
 * than its diagonal, the test keeps its meaning on coarse levels, where stencils are wide.
 *
 * Stretched and oblique elements give couplings along which smooth error may vary freely, since entries of the
 * diagonal's sign cancel them. So unless a `threshold` is given, t_i m_i rises by the row's largest such entry.
 * On the coarse levels of an M-matrix such entries come from smoothing P, and mislead nothing.
 */
export function strengthOf(A: Csr, threshold?: number, isOpposed?: boolean): Strength {
  return withScratch(() => {
    const [edges, skipped] = [reserve(Uint8Array, A.colIdx.length), reserve(Uint8Array, A.rows)];
    const [largest, opposed] = [reserve(Float64Array, A.rows), reserve(Float32Array, A.rows)];
    const found = new Uint8Array(2);
    inParallel('largestCouplings', rowsOf(A), A, DOMINANCE, NEGLIGIBLE, TIGHT, largest, opposed, skipped, found);
    inParallel('markStrongCouplings', rowsOf(A), A, largest, threshold ?? THRESHOLD, edges);
    isOpposed ??= found[0] === 1;
    if (isOpposed && threshold === undefined)
      inParallel('raiseThresholds', rowsOf(A), A, largest, opposed, THRESHOLD, MAX_THRESHOLD, LEEWAY, edges);
    return { edges, skipped, isOpposed, hasTightCoupling: found[1] === 1 };
  });
}

/**
 * A model's strength, so changed that no aggregate spans a wall in A's present values. Open edges are those that A
 * has too. The rows with none, such as solid cells, form aggregates among themselves or else join a neighbour.
 */
export function withinWalls({ rows, rowPtr, colIdx, values }: Csr, { edges, skipped }: Strength): Strength {
  const [isShut, inside] = [new Uint8Array(rows).fill(1), edges.slice()];
  for (let i = 0; i < rows; i++)
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (edges[k] && values[k] !== 0) isShut[i] = 0;
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      if (!isShut[i]) inside[k] = values[k] === 0 || isShut[colIdx[k]] ? 0 : edges[k];
      else if (!isShut[colIdx[k]] && edges[k] === MUTUAL) inside[k] = STRONG;
    }
  }
  return { edges: inside, skipped };
}

/** The same without the edges that cross from one subdomain to another. */
export function withinSubdomains(
  { rows, rowPtr, colIdx }: Csr,
  { edges, skipped }: Strength,
  owner: Int32Array,
): Strength {
  const inside = edges.slice();
  for (let i = 0; i < rows; i++)
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (owner[colIdx[k]] !== owner[i]) inside[k] = 0;
  return { edges: inside, skipped };
}
