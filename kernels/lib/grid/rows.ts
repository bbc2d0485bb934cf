// Work on one row of a level, or on the half of it that has one parity.
import { In, Out } from '../arrays';
import { plusProduct } from '../cpu/vectors';
import { Level } from './level';

/** From the natural order to a level's. */
export function splitRow(level: Level, natural: In<f64>, row: Out<f64>): void {
  const odds = row.at(level.slot(1));
  const count = level.nx;
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    for (; i + 4 <= count; i += 4) {
      const low = natural.vector(i);
      const high = natural.vector(i + 2);
      row.setVector(i >> 1, v128.shuffle<f64>(low, high, 0, 2));
      odds.setVector(i >> 1, v128.shuffle<f64>(low, high, 1, 3));
    }
  }
  for (; i < count; i++) row[level.slot(i)] = natural[i];
}

/** From a level's order to the natural one. */
export function joinRow(level: Level, row: In<f64>, natural: Out<f64>): void {
  const odds = row.from(level.slot(1));
  const count = level.nx;
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    for (; i + 4 <= count; i += 4) {
      const even = row.vector(i >> 1);
      const odd = odds.vector(i >> 1);
      natural.setVector(i, v128.shuffle<f64>(even, odd, 0, 2));
      natural.setVector(i + 2, v128.shuffle<f64>(even, odd, 1, 3));
    }
  }
  for (; i < count; i++) natural[i] = row[level.slot(i)];
}

/** out += a - b in the live cells. b may be absent. */
export function addWhereLive(inverses: In<f64>, a: In<f64>, b: In<f64> | null, out: Out<f64>, count: i32): void {
  let k = 0;
  if (ASC_FEATURE_SIMD) {
    for (; k + 2 <= count; k += 2) {
      const term = b ? f64x2.sub(a.vector(k), b.vector(k)) : a.vector(k);
      out.setVector(k, f64x2.add(out.vector(k), v128.and(term, f64x2.ne(inverses.vector(k), f64x2.splat(0)))));
    }
  }
  for (; k < count; k++) if (inverses[k] !== 0) out.add(k, b ? a[k] - b[k] : a[k]);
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
  let k = 0;
  if (ASC_FEATURE_SIMD) {
    for (; k + 2 <= count; k += 2) {
      let sum = plusProduct(b.vector(k), wWest.vector(k), west.vector(k));
      sum = plusProduct(sum, wEast.vector(k), west.vector(k + 1));
      sum = plusProduct(plusProduct(sum, wSouth.vector(k), south.vector(k)), wNorth.vector(k), north.vector(k));
      if (hasDepth)
        sum = plusProduct(plusProduct(sum, wBelow.vector(k), below.vector(k)), wAbove.vector(k), above.vector(k));
      x.setVector(k, f64x2.mul(inverses.vector(k), sum));
    }
  }
  for (; k < count; k++) {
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
  let k = 0;
  if (ASC_FEATURE_SIMD) {
    for (; k + 2 <= count; k += 2) {
      const v = x.vector(k);
      let sum = plusFlux(f64x2.mul(shifts.vector(k), v), wWest.vector(k), v, west.vector(k));
      sum = plusFlux(sum, wEast.vector(k), v, west.vector(k + 1));
      sum = plusFlux(plusFlux(sum, wSouth.vector(k), v, south.vector(k)), wNorth.vector(k), v, north.vector(k));
      if (hasDepth)
        sum = plusFlux(plusFlux(sum, wBelow.vector(k), v, below.vector(k)), wAbove.vector(k), v, above.vector(k));
      out.setVector(k, sum);
    }
  }
  for (; k < count; k++) {
    const v = x[k];
    let sum = shifts[k] * v + wWest[k] * (v - west[k]) + wEast[k] * (v - west[k + 1]);
    sum = sum + wSouth[k] * (v - south[k]) + wNorth[k] * (v - north[k]);
    out[k] = hasDepth ? sum + wBelow[k] * (v - below[k]) + wAbove[k] * (v - above[k]) : sum;
  }
}
