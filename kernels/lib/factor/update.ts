// The Schur complement's update by a panel, where nearly all of a factorisation's arithmetic is done.
import { In, Out } from '../arrays';
import { plusProduct } from '../blocks';
import { columnOf, Front, panelProduct, TILE } from './front';

/** The strips of `TILE` columns that hold the rest of the front. */
export function stripsOf(front: Front): i32 {
  return (front.size - front.tileStart(front.pivots)) / TILE;
}

/** Applies the pending update to some strips. No two strips share an entry, and none depends on another. */
export function updateStrips(front: Front, first: i32, last: i32): void {
  const start = front.tileStart(front.pivots);
  const lower = front.lower;
  const upper = front.upper;
  for (let j = start + TILE * first; j < start + TILE * last; j += TILE) {
    updateStrip(front, lower.entries, lower.panel, upper.panel, j);
    if (!front.isSymmetric) updateStrip(front, upper.entries, upper.panel, lower.panel, j);
  }
}

/** triangle -= left rightᵀ, in the strip that begins with column j. */
function updateStrip(front: Front, triangle: Out<f64>, left: In<f64>, right: In<f64>, j: i32): void {
  const size = front.size;
  const end = TILE * (front.pivots - front.applied);
  if (!ASC_FEATURE_SIMD) {
    for (let c = max(j, front.pivots); c < j + TILE; c++) {
      const column = columnOf(triangle, size, c);
      const weights = right.from(front.inPanel(c));
      for (let i = c; i < size; i++) column.add(i, -panelProduct(left.from(front.inPanel(i)), weights, end));
    }
    return;
  }
  const stride = front.tileStride;
  // The first strip may begin among the pivots, whose columns are final.
  const skipped = front.pivots - j;
  const column0 = columnOf(triangle, size, j);
  const column1 = column0.at(size - j - 1);
  const column2 = column1.at(size - j - 2);
  const column3 = column2.at(size - j - 3);
  const weights = right.from(front.inPanel(j));
  const stop = weights.from(end);
  for (let i = j, tile = left.from(front.inPanel(j)); i < size; i += TILE, tile = tile.from(stride)) {
    let top0 = f64x2.splat(0);
    let top1 = top0;
    let top2 = top0;
    let top3 = top0;
    let bottom0 = top0;
    let bottom1 = top0;
    let bottom2 = top0;
    let bottom3 = top0;
    let a = tile;
    let b = weights;
    do {
      const top = a.vector(0);
      const bottom = a.vector(2);
      let weight = b.splat(0);
      top0 = plusProduct(top0, top, weight);
      bottom0 = plusProduct(bottom0, bottom, weight);
      weight = b.splat(1);
      top1 = plusProduct(top1, top, weight);
      bottom1 = plusProduct(bottom1, bottom, weight);
      weight = b.splat(2);
      top2 = plusProduct(top2, top, weight);
      bottom2 = plusProduct(bottom2, bottom, weight);
      weight = b.splat(3);
      top3 = plusProduct(top3, top, weight);
      bottom3 = plusProduct(bottom3, bottom, weight);
      a = a.from(TILE);
      b = b.from(TILE);
    } while (b !== stop);
    if (i > j && skipped <= 0) {
      subtractFrom(column0.at(i), top0, bottom0);
      subtractFrom(column1.at(i), top1, bottom1);
      subtractFrom(column2.at(i), top2, bottom2);
      subtractFrom(column3.at(i), top3, bottom3);
      continue;
    }
    const isOnDiagonal = i32(i === j);
    if (skipped <= 0) subtractFrom(column0.at(i), top0, bottom0);
    if (skipped <= 1) subtractFromRow(column1.at(i), isOnDiagonal, top1, bottom1);
    if (skipped <= 2) subtractFromRow(column2.at(i), 2 * isOnDiagonal, top2, bottom2);
    subtractFromRow(column3.at(i), 3 * isOnDiagonal, top3, bottom3);
  }
}

/** Subtracts one column of a tile. */
function subtractFrom(column: Out<f64>, top: v128, bottom: v128): void {
  column.setVector(0, f64x2.sub(column.vector(0), top));
  column.setVector(2, f64x2.sub(column.vector(2), bottom));
}

/** The same from its row `first` on. What lies before that belongs to another column. */
function subtractFromRow(column: Out<f64>, first: i32, top: v128, bottom: v128): void {
  if (first === 0) column.setVector(0, f64x2.sub(column.vector(0), top));
  else if (first === 1) column[1] = column[1] - f64x2.extract_lane(top, 1);
  if (first < 3) column.setVector(2, f64x2.sub(column.vector(2), bottom));
  else column[3] = column[3] - f64x2.extract_lane(bottom, 1);
}
