// The cap on operator complexity. On a mesh, the aggregates near a vertex are few and near each other. On a graph with
// hubs or long edges they are not, and each coarse row would reach all that lie within three edges.
import type { Operator } from '../../backend/operands.js';
import { type Csr, isScalar, longestRow, type Pattern } from '../../matrix/csr.js';
import { galerkin, galerkinWithin } from '../../matrix/galerkin.js';
import type { Transfer } from './coarsening.js';

/** A level may take this share of the blocks that the cap has left, since more levels follow. */
const LEVEL_SHARE = 0.6;
/** A level with so few blocks costs little, whatever the cap says. */
const SMALL_LEVEL = 20_000;
/** A product that is small only because it is dense may still be slow. So many of its terms count as an entry. */
const TERMS_AN_ENTRY = 100;

/** How many blocks the level below these may have. */
export function roomBelow(levels: readonly Operator[], complexity: number): number {
  const blocks = levels.map(({ matrix }) => matrix.colIdx.length);
  return Math.max(SMALL_LEVEL, LEVEL_SHARE * blocks.reduce((left, used) => left - used, complexity * blocks[0]));
}

/**
 * R A P, if it is likely to fit the `room`. Else the length to cut P's rows to, which is less the further it is from
 * fitting. Rows of one entry always pass, since they give the coarse level no more entries than A has.
 */
export function cappedProduct(A: Csr, { R, P }: Transfer, room: number, known?: Pattern): Csr | { longest: number } {
  const terms = isScalar(P) ? A.colIdx.length * (R.colIdx.length / A.rows) * (P.colIdx.length / A.rows) : 0;
  const product = terms > TERMS_AN_ENTRY * room ? terms / TERMS_AN_ENTRY : galerkinWithin(room, R, A, P, known);
  if (typeof product !== 'number') return product;
  const longest = longestRow(P);
  return longest > 1 ? { longest: Math.max(1, Math.floor((longest * room) / (2 * product))) } : galerkin(R, A, P);
}
