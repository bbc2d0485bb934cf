// A frontal matrix: two lower triangles, the second holding the upper one transposed. If the matrix is symmetric, they
// are one array. Each is packed by columns, so that the pivots' columns and the update matrix lie one after the other.
import { In, Out } from '../arrays';

/** The rows and columns of the tile that an update holds in registers. */
export const TILE = 4;

/** The lower or the upper triangle of a front. */
@unmanaged
export class Half {
  entries: Out<f64>;
  /**
   * The columns of L, or the rows of D U, whose update is pending. They are in tiles of rows, which end with the last
   * row, and in each tile the columns follow one another.
   */
  panel: Out<f64>;
  /** One column or row with the pending update applied. It has room for a tile before its start. */
  line: Out<f64>;
  /** The front's rows or columns, by their places in the planned order. */
  indices: Out<i32>;
}

/** One thread's front. The twin of `frontSpace`. */
@unmanaged
export class Front {
  lower: Half;
  upper: Half;
  /** For each row of the matrix that is in the front, its place there. */
  placeOf: Out<i32>;
  /** The same for each row of a child's update matrix. */
  childPlaces: Out<i32>;
  /** The most rows that there is room for. */
  capacity: i32;
  /** The pivots in one panel. A 2 x 2 pivot may take it one further. */
  panelWidth: i32;
  /** The number of rows, or 0 between two fronts. */
  size: i32;
  /** The leading rows, which are fully summed and so may be pivots. */
  candidates: i32;
  /** The leading rows that have become pivots, and those of them whose update has been applied. */
  pivots: i32;
  applied: i32;
  /** The candidate to try next, and how many have failed since the last pivot. */
  cursor: i32;
  failures: i32;

  @inline
  get isSymmetric(): bool {
    return this.lower.entries === this.upper.entries;
  }

  /** From one tile of a panel to the next. */
  @inline
  get tileStride(): i32 {
    return TILE * (this.panelWidth + 1);
  }

  /** The first row of the tile that holds row i. It may be negative. */
  @inline
  tileStart(i: i32): i32 {
    return i - ((i - this.size) & (TILE - 1));
  }

  /** Where row i of a panel begins. Its entries lie `TILE` apart. */
  @inline
  inPanel(i: i32): i32 {
    const padded = i + (-this.size & (TILE - 1));
    return (padded >> 2) * this.tileStride + (padded & (TILE - 1));
  }
}

export function triangleEntries(size: i32): i32 {
  return (size * (size + 1)) >> 1;
}

/** Column j of a packed triangle, to be indexed by the rows from j on. */
export function columnOf(triangle: In<f64>, size: i32, j: i32): Out<f64> {
  return changetype<Out<f64>>(triangle.address(j * size - triangleEntries(j)));
}

/** Sets `line` to column c of `own` and `other`, from the first row that is no pivot, as the pending update leaves it. */
export function fetchLine(front: Front, own: Half, other: Half, c: i32, line: Out<f64>): void {
  const size = front.size;
  const stored = columnOf(own.entries, size, c);
  let i = front.pivots;
  for (; i < c; i++) line[i] = columnOf(other.entries, size, i)[c];
  line[i++] = columnOf(front.lower.entries, size, c)[c];
  if (ASC_FEATURE_SIMD) for (; i + 2 <= size; i += 2) line.setVector(i, stored.vector(i));
  for (; i < size; i++) line[i] = stored[i];
  if (front.pivots > front.applied) subtractPending(front, own.panel, other.panel.from(front.inPanel(c)), line);
}

/** line -= panel weights. */
function subtractPending(front: Front, panel: In<f64>, weights: In<f64>, line: Out<f64>): void {
  const size = front.size;
  const end = TILE * (front.pivots - front.applied);
  if (!ASC_FEATURE_SIMD) {
    for (let i = front.pivots; i < size; i++) line.add(i, -panelProduct(panel.from(front.inPanel(i)), weights, end));
    return;
  }
  const stride = front.tileStride;
  const start = front.tileStart(front.pivots);
  // Two tiles at a time hide the additions' latency. An odd one out is taken twice, to the same effect.
  for (let i = start, tile = panel.from(front.inPanel(start)); i < size; i += 2 * TILE, tile = tile.from(2 * stride)) {
    const hasNext = i32(i + TILE < size);
    const nextTile = tile.from(hasNext * stride);
    const rows = line.at(i);
    const nextRows = rows.at(hasNext * TILE);
    let sum0 = rows.vector(0);
    let sum1 = rows.vector(2);
    let sum2 = nextRows.vector(0);
    let sum3 = nextRows.vector(2);
    for (let k = 0; k < end; k += TILE) {
      const weight = weights.splat(k);
      sum0 = minusProduct(sum0, tile.from(k).vector(0), weight);
      sum1 = minusProduct(sum1, tile.from(k).vector(2), weight);
      sum2 = minusProduct(sum2, nextTile.from(k).vector(0), weight);
      sum3 = minusProduct(sum3, nextTile.from(k).vector(2), weight);
    }
    rows.setVector(0, sum0);
    rows.setVector(2, sum1);
    nextRows.setVector(0, sum2);
    nextRows.setVector(2, sum3);
  }
}

function minusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(a, b));
}

/** The dot product of two rows of panels. */
export function panelProduct(a: In<f64>, b: In<f64>, end: i32): f64 {
  let sum = 0.0;
  for (let k = 0; k < end; k += TILE) sum += a[k] * b[k];
  return sum;
}

function swap<T>(a: Out<T>, b: Out<T>): void {
  const kept = a[0];
  a[0] = b[0];
  b[0] = kept;
}

/** Entry (i, j) of the front, or of its transpose if `own` is the upper half. The diagonal is in the lower half. */
function entryOf(front: Front, own: Half, other: Half, i: i32, j: i32): Out<f64> {
  if (i === j) return columnOf(front.lower.entries, front.size, j).at(i);
  return i > j ? columnOf(own.entries, front.size, j).at(i) : columnOf(other.entries, front.size, i).at(j);
}

function swapInPanel(front: Front, panel: Out<f64>, p: i32, q: i32): void {
  const a = panel.at(front.inPanel(p));
  const b = panel.at(front.inPanel(q));
  for (let k = 0; k < front.pivots - front.applied; k++) swap(a.at(TILE * k), b.at(TILE * k));
}

/** Exchanges rows p and q of an unsymmetric front, or its columns if `own` is the upper half. */
export function exchangeLines(front: Front, own: Half, other: Half, p: i32, q: i32): void {
  if (p === q) return;
  for (let j = 0; j < front.size; j++) swap(entryOf(front, own, other, p, j), entryOf(front, own, other, q, j));
  swapInPanel(front, own.panel, p, q);
  swap(own.indices.at(p), own.indices.at(q));
  swap(own.line.at(p), own.line.at(q));
}

/** Exchanges both the rows and the columns p and q of a symmetric front, and those entries of its two lines. */
export function exchangeSymmetrically(front: Front, p: i32, q: i32): void {
  if (p === q) return;
  const half = front.lower;
  for (let j = 0; j < front.size; j++)
    if (j !== p && j !== q) swap(entryOf(front, half, half, p, j), entryOf(front, half, half, q, j));
  swap(entryOf(front, half, half, p, p), entryOf(front, half, half, q, q));
  swapInPanel(front, half.panel, p, q);
  swapInPanel(front, front.upper.panel, p, q);
  swap(half.indices.at(p), half.indices.at(q));
  swap(half.line.at(p), half.line.at(q));
  swap(front.upper.line.at(p), front.upper.line.at(q));
}
