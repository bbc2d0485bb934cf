// A scattered numbering makes every product miss the cache, so such rows are renumbered breadth first.
import { breadthFirst, scatter } from '../graph/locality.js';
import type { Csr } from '../matrix/csr.js';
import { gather, placesIn } from '../matrix/permute.js';

/** A smaller x stays in the cache whatever its order. */
const ROWS_WORTH_RENUMBERING = 30_000;
/** Meshes as generators write them scatter less than this, and gain too little. */
const SCATTERED = 0.35;

/** The caller's number of each block row in a better order. Absent where theirs will do. */
export const localOrder = (A: Csr): Int32Array | undefined =>
  A.rows >= ROWS_WORTH_RENUMBERING && scatter(A) > SCATTERED ? breadthFirst(A) : undefined;

/** A vector in the working numbering. With no `order` it is the same array. */
export const toWorking = (v: Float64Array, order?: Int32Array): Float64Array =>
  order ? gather(v, order, v.length / order.length) : v;

export const fromWorking = (v: Float64Array, order?: Int32Array): Float64Array =>
  toWorking(v, order && placesIn(order));
