// The stencil on the cells of a row that have one parity. Vectors take the cells from 1 to `end`, and a plain loop the
// others. So where the coefficients are constant the vectors meet no side, and keep their weights in registers.
import { Out } from '../arrays';
import { plusProduct } from '../cpu/vectors';
import { Level } from './level';

/** Whole vectors from cell 1 on, short of the last cell. */
function endOfVectors(count: i32): i32 {
  return ASC_FEATURE_SIMD ? max(1, (count - 2) | 1) : 1;
}

/** Only the row's own work reads its ghosts, so that work may fill them. */
function fillGhosts(level: Level, row: Out<f64>): void {
  if (!level.wraps(0)) return;
  row[level.slot(-1)] = row[level.slot(level.nx - 1)];
  row[level.slot(level.nx)] = row[0];
}

/** x_i = (b_i + sum of w x_j) / the diagonal. The two ends of an odd ring each see the other's old value. */
export function relaxHalfRow(level: Level, y: i32, z: i32, parity: i32): void {
  const row = level.xRow(y, z);
  fillGhosts(level, row);
  const own = level.slot(parity);
  const x = row.at(own);
  const b = level.bRow(y, z).from(own);
  const inverses = level.inverseRow(y, z).from(own);
  const west = row.from(level.slot(parity - 1));
  const south = level.neighbourRow(y - 1, z).from(own);
  const north = level.neighbourRow(y + 1, z).from(own);
  const below = level.neighbourRow(y, z - 1).from(own);
  const above = level.neighbourRow(y, z + 1).from(own);
  const wWest = level.faceRow(0, y, z).from(own);
  const wEast = level.faceRow(0, y, z).from(level.slot(parity + 1));
  const wSouth = level.faceRow(1, y, z).from(own);
  const wNorth = level.faceRow(1, y + 1, z).from(own);
  const wBelow = level.faceRow(2, y, z).from(own);
  const wAbove = level.faceRow(2, y, z + 1).from(own);
  const hasDepth = level.dimension === 3;
  const count = level.countOf(parity);
  const end = endOfVectors(count);
  if (ASC_FEATURE_SIMD && level.isUniform === 1) {
    const inverse = inverses.splat(1);
    const wAlong = wWest.splat(1);
    const wS = wSouth.splat(1);
    const wN = wNorth.splat(1);
    const wB = hasDepth ? wBelow.splat(1) : wS;
    const wA = hasDepth ? wAbove.splat(1) : wS;
    for (let k = 1; k < end; k += 2) {
      let sum = plusProduct(b.vector(k), wAlong, f64x2.add(west.vector(k), west.vector(k + 1)));
      sum = plusProduct(plusProduct(sum, wS, south.vector(k)), wN, north.vector(k));
      if (hasDepth) sum = plusProduct(plusProduct(sum, wB, below.vector(k)), wA, above.vector(k));
      x.setVector(k, f64x2.mul(inverse, sum));
    }
  } else if (ASC_FEATURE_SIMD) {
    for (let k = 1; k < end; k += 2) {
      let sum = plusProduct(b.vector(k), wWest.vector(k), west.vector(k));
      sum = plusProduct(sum, wEast.vector(k), west.vector(k + 1));
      sum = plusProduct(plusProduct(sum, wSouth.vector(k), south.vector(k)), wNorth.vector(k), north.vector(k));
      if (hasDepth)
        sum = plusProduct(plusProduct(sum, wBelow.vector(k), below.vector(k)), wAbove.vector(k), above.vector(k));
      x.setVector(k, f64x2.mul(inverses.vector(k), sum));
    }
  }
  for (let k = 0; k < count; k = max(k + 1, end)) {
    let sum = b[k] + wWest[k] * west[k] + wEast[k] * west[k + 1] + wSouth[k] * south[k] + wNorth[k] * north[k];
    if (hasDepth) sum = sum + wBelow[k] * below[k] + wAbove[k] * above[k];
    x[k] = inverses[k] * sum;
  }
}

/** sum + w (own - other), in each lane. */
function plusFlux(sum: v128, w: v128, own: v128, other: v128): v128 {
  return plusProduct(sum, w, f64x2.sub(own, other));
}

/** out_k = shift_i x_i + sum of w (x_i - x_j), for the k-th cell i of the half row. */
export function multiplyHalfRow(level: Level, y: i32, z: i32, parity: i32, out: Out<f64>): void {
  const row = level.xRow(y, z);
  fillGhosts(level, row);
  const own = level.slot(parity);
  const x = row.from(own);
  const shifts = level.shiftRow(y, z).from(own);
  const west = row.from(level.slot(parity - 1));
  const south = level.neighbourRow(y - 1, z).from(own);
  const north = level.neighbourRow(y + 1, z).from(own);
  const below = level.neighbourRow(y, z - 1).from(own);
  const above = level.neighbourRow(y, z + 1).from(own);
  const wWest = level.faceRow(0, y, z).from(own);
  const wEast = level.faceRow(0, y, z).from(level.slot(parity + 1));
  const wSouth = level.faceRow(1, y, z).from(own);
  const wNorth = level.faceRow(1, y + 1, z).from(own);
  const wBelow = level.faceRow(2, y, z).from(own);
  const wAbove = level.faceRow(2, y, z + 1).from(own);
  const hasDepth = level.dimension === 3;
  const count = level.countOf(parity);
  const end = endOfVectors(count);
  if (ASC_FEATURE_SIMD && level.isUniform === 1) {
    const shift = shifts.splat(1);
    const wAlong = wWest.splat(1);
    const wS = wSouth.splat(1);
    const wN = wNorth.splat(1);
    const wB = hasDepth ? wBelow.splat(1) : wS;
    const wA = hasDepth ? wAbove.splat(1) : wS;
    for (let k = 1; k < end; k += 2) {
      const v = x.vector(k);
      let sum = plusFlux(plusFlux(f64x2.mul(shift, v), wAlong, v, west.vector(k)), wAlong, v, west.vector(k + 1));
      sum = plusFlux(plusFlux(sum, wS, v, south.vector(k)), wN, v, north.vector(k));
      if (hasDepth) sum = plusFlux(plusFlux(sum, wB, v, below.vector(k)), wA, v, above.vector(k));
      out.setVector(k, sum);
    }
  } else if (ASC_FEATURE_SIMD) {
    for (let k = 1; k < end; k += 2) {
      const v = x.vector(k);
      let sum = plusFlux(f64x2.mul(shifts.vector(k), v), wWest.vector(k), v, west.vector(k));
      sum = plusFlux(sum, wEast.vector(k), v, west.vector(k + 1));
      sum = plusFlux(plusFlux(sum, wSouth.vector(k), v, south.vector(k)), wNorth.vector(k), v, north.vector(k));
      if (hasDepth)
        sum = plusFlux(plusFlux(sum, wBelow.vector(k), v, below.vector(k)), wAbove.vector(k), v, above.vector(k));
      out.setVector(k, sum);
    }
  }
  for (let k = 0; k < count; k = max(k + 1, end)) {
    const v = x[k];
    let sum = shifts[k] * v + wWest[k] * (v - west[k]) + wEast[k] * (v - west[k + 1]);
    sum = sum + wSouth[k] * (v - south[k]) + wNorth[k] * (v - north[k]);
    out[k] = hasDepth ? sum + wBelow[k] * (v - below[k]) + wAbove[k] * (v - above[k]) : sum;
  }
}
