// Left null vectors that the entries do not give away, from a solve with the transpose.
import { components } from '../graph/components.js';
import { type Csr, transpose } from '../matrix/csr.js';
import { multiplyVector } from '../matrix/multiply.js';
import { termSizes } from '../matrix/residual.js';
import { largest, norm } from '../matrix/vectors.js';
import { provesSingular } from '../system/null-vectors.js';
import { unitVectors } from '../system/nullspace.js';
import type { System } from '../system/system.js';

/** Solves A x = b as well as it can, with x_i = b_i for the `fixed` unknowns. */
export type FixedSolve = (A: Csr, b: Float64Array, fixed: Int32Array) => Promise<Float64Array>;

/** Where A is known to be singular, y A this small beside its terms will do. */
const NULL_ENOUGH = 1e-11;

/**
 * One for each connected part that has a right null vector: a known one, or the `suspect`. With one unknown of each such
 * part fixed to 1, the other equations of y A = 0 determine y, and the one left out tells whether it is a null vector.
 * The vectors that were known are among those returned. Absent if there are no more.
 */
export async function findLeftNullVectors(
  { entries, properties, nullspace }: System,
  suspect: Float64Array | undefined,
  solve: FixedSolve,
): Promise<Csr | undefined> {
  const { count, of } = components(entries, properties.dirichlet);
  const anchors = new Int32Array(count).fill(-1);
  if (suspect) {
    const most = largest(suspect);
    const i = suspect.findIndex((entry) => Math.abs(entry) === most);
    anchors[of[i]] = i;
  }
  const isSingular = new Uint8Array(count);
  for (const i of nullspace ? peaksOf(nullspace.right) : []) {
    anchors[of[i]] = i;
    isSingular[of[i]] = 1;
  }
  const known = nullspace?.left;
  const isKnown = new Uint8Array(count);
  for (const i of known ? peaksOf(known) : []) isKnown[of[i]] = 1;
  const isSought = isKnown.map((flag, part) => Number(!flag && anchors[part] >= 0));
  if (!isSought.includes(1)) return undefined;

  const mirrored = transpose(entries);
  const b = new Float64Array(entries.rows);
  for (const i of anchors) if (i >= 0 && isSought[of[i]]) b[i] = 1;
  const fixed = Int32Array.from(b.keys()).filter((i) => b[i] === 1 || !isSought[of[i]]);
  const y = await solve(mirrored, b, fixed);
  const isFound = isSought.every((sought, part) => !sought || isSingular[part])
    ? isNearlyNull(mirrored, y, of)
    : provesSingular(mirrored, y);
  if (!isFound) return undefined;
  if (known) for (const [k, i] of known.colIdx.entries()) if (isKnown[of[i]]) y[i] = known.values[k];
  return unitVectors(
    of,
    isSought.map((sought, part) => sought | isKnown[part]),
    y,
  );
}

/** Where each row has its largest entry. */
function peaksOf({ rows, rowPtr, colIdx, values }: Csr): number[] {
  return Array.from({ length: rows }, (_, n) => {
    let peak = rowPtr[n];
    for (let k = peak; k < rowPtr[n + 1]; k++) if (Math.abs(values[k]) > Math.abs(values[peak])) peak = k;
    return colIdx[peak];
  });
}

/** The columns of Dirichlet unknowns do not count, since those unknowns cannot move. */
function isNearlyNull(mirrored: Csr, y: Float64Array, partOf: Int32Array): boolean {
  const image = multiplyVector(mirrored, y).map((entry, i) => (partOf[i] < 0 ? 0 : entry));
  return norm(image) <= NULL_ENOUGH * norm(termSizes(mirrored, y));
}
