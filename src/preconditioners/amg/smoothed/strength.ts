import { type Csr, csr, isScalar } from '../../../matrix/csr.js';

/** Row i's largest coupling, though j has far larger ones. Row i interpolates from it all the same. */
const STRONG = 1;
/** The coupling is strong for both ends, so they may share an aggregate. */
export const MUTUAL = 2;

export interface Strength {
  /** 0, STRONG or MUTUAL for each entry. */
  readonly edges: Uint8Array;
  /** 1 for a vertex that smoothing handles alone, such as a Dirichlet row. It is left off the coarse level. */
  readonly skipped: Uint8Array;
}

/** A row whose diagonal is this many times its other entries loses its error in a sweep or two. */
const DOMINANCE = 5;

/** The scalar matrix that stands for A in coarsening: of the blocks' norms, negative off the diagonal. */
export function condense(A: Csr): Csr {
  if (isScalar(A)) return A;
  const area = A.blockRows * A.blockCols;
  const norms = new Float64Array(A.colIdx.length);
  for (let i = 0; i < A.rows; i++) {
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
      let squares = 0;
      for (let e = k * area; e < (k + 1) * area; e++) squares += A.values[e] * A.values[e];
      norms[k] = A.colIdx[k] === i ? Math.sqrt(squares) : -Math.sqrt(squares);
    }
  }
  return csr(A, norms);
}

/**
 * A coupling c_ij is an entry of the opposite sign to its diagonal, and m_i is row i's largest.
 * It is mutual where c_ij^2 >= threshold^2 m_i m_j. Measured against the row's own couplings rather
 * than its diagonal, the test keeps its meaning on coarse levels, where stencils are wide.
 */
export function strengthOf({ rows, rowPtr, colIdx, values }: Csr, threshold: number): Strength {
  const skipped = new Uint8Array(rows);
  /** m_i, with the sign of the entries that are couplings. */
  const largest = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let own = 0;
    let others = 0;
    let lowest = 0;
    let highest = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const a = values[k];
      if (colIdx[k] === i) own = a;
      else {
        others += Math.abs(a);
        if (a < lowest) lowest = a;
        if (a > highest) highest = a;
      }
    }
    largest[i] = own < 0 ? highest : lowest;
    if (largest[i] === 0 || Math.abs(own) >= DOMINANCE * others) skipped[i] = 1;
  }
  const edges = new Uint8Array(colIdx.length);
  for (let i = 0; i < rows; i++) {
    if (skipped[i]) continue;
    const m = largest[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      const ratio = values[k] / m;
      if (!(ratio > 0) || j === i || skipped[j]) continue;
      if (ratio * Math.abs(values[k]) >= threshold * threshold * Math.abs(largest[j])) edges[k] = MUTUAL;
      else if (ratio === 1) edges[k] = STRONG;
    }
  }
  return { edges, skipped };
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
