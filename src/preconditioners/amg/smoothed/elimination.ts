// Where aggregates serve badly, a vertex is eliminated: its neighbours stay on the coarse level, each as an aggregate
// of its own, and its row of P solves its equation for them. That gives the coarse level the Schur complement.
import { type Csr, diagonal } from '../../../matrix/csr.js';
import { inOrder, inParallel, rangeOf, rowsOf } from '../../../wasm/call.js';
import { zeros } from '../../../wasm/scope.js';
import { type Strength, TIGHT } from './strength.js';

/** Eliminating a vertex with up to three neighbours adds no more edges than it removes. */
const MAX_DEGREE = 3;
/** A level of its own pays where it eliminates this share of the vertices. */
const MIN_ELIMINATED = 0.25;
/** Tight couplings on a larger share of the vertices belong to the operator, and keeping them all would stall coarsening. */
const MAX_IN_SLIVERS = 0.15;

/** The strength of a symmetric matrix, changed for the vertices that are better eliminated. */
export function withElimination(A: Csr, strength: Strength): Strength {
  const roles = lowDegreeRoles(A, strength) ?? sliverRoles(A, strength);
  if (roles) inParallel('markEliminatedEdges', rowsOf(A), A, strength.skipped, roles, strength.edges);
  return { ...strength, roles };
}

/**
 * In a graph that is much like a tree, an independent set of the vertices of low degree is eliminated, and all others
 * are kept (Livne and Brandt 2012). A path with no branch is a mesh, which aggregates coarsen faster.
 */
function lowDegreeRoles(A: Csr, { skipped }: Strength): Uint8Array | undefined {
  const [vertices, enough] = [rangeOf(A.rows), MIN_ELIMINATED * A.rows];
  const count = zeros(Int32Array, 2);
  inOrder('countByDegree', vertices, A, skipped, count);
  if (count[0] < enough || count[1] === 0) return undefined;
  const roles = zeros(Uint8Array, A.rows);
  count.fill(0);
  for (let degree = 1; degree <= MAX_DEGREE; degree++)
    inOrder('eliminateLowDegrees', vertices, A, skipped, degree, roles, count);
  inParallel('keepTheRest', vertices, skipped, roles);
  return count[0] < enough ? undefined : roles;
}

/**
 * A sliver, which is an element with an angle near 180 degrees, ties its middle vertex to the line through the others.
 * An error that is linear along it escapes both the smoother and any aggregate, so the middle vertex is eliminated.
 */
function sliverRoles(A: Csr, { skipped, hasTightCoupling }: Strength): Uint8Array | undefined {
  if (!hasTightCoupling) return undefined;
  const [roles, count] = [zeros(Uint8Array, A.rows), zeros(Int32Array, 1)];
  inOrder('eliminateInSlivers', rowsOf(A), A, diagonal(A), skipped, TIGHT, roles, count);
  return count[0] > MAX_IN_SLIVERS * A.rows ? undefined : roles;
}
