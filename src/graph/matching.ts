// The assignment problem on a sparse matrix, by shortest augmenting paths: Duff and Koster, "On algorithms for
// permuting large entries to the diagonal of a sparse matrix", SIAM J. Matrix Anal. Appl. 22 (2001).
import type { Csr } from '../matrix/csr.js';
import { MinHeap } from './heap.js';

export interface Matching {
  /** Each row's column: a permutation. Rows that could not be matched take the columns that are left. */
  readonly columnOf: Int32Array;
  /** The dual solution v: where row i is matched, its column has the row's least cost_ij - v_j. */
  readonly prices: Float64Array;
}

/** Searches can take quadratic time, so they stop after this many passes' worth of entries. Real matrices take few. */
const MAX_PASSES = 40;
/** Visits that take a fraction of a second, and so are granted to any matrix. */
const FREE_VISITS = 2e7;

/**
 * Matches the rows of a square matrix to its columns at the least total cost; an infinite cost is no entry.
 * `prices` is a first guess, and is overwritten. The better it is, the fewer rows need a search.
 */
export function cheapestMatching(costs: Csr, prices: Float64Array): Matching {
  const matcher = new Matcher(costs, prices);
  const { columnOf, rowOf } = matcher;
  const maxVisits = FREE_VISITS + MAX_PASSES * costs.values.length;
  for (let i = 0; i < costs.rows; i++) matcher.takeCheapest(i, true);
  for (let i = 0; i < costs.rows; i++) if (columnOf[i] < 0) matcher.takeCheapest(i, false);
  for (let i = 0; i < costs.rows && matcher.visits < maxVisits; i++) if (columnOf[i] < 0) matcher.augment(i);
  for (let i = 0; i < costs.rows; i++) if (columnOf[i] < 0 && rowOf[i] < 0) matcher.pair(i, i);
  for (let i = 0, j = 0; i < costs.rows; i++) {
    if (columnOf[i] >= 0) continue;
    while (rowOf[j] >= 0) j++;
    matcher.pair(i, j);
  }
  return { columnOf, prices };
}

/** The distance of a column that no path may enter, as none can be shorter. */
const CLOSED = Number.NEGATIVE_INFINITY;
const UNREACHED = Number.POSITIVE_INFINITY;

class Matcher {
  readonly columnOf: Int32Array;
  readonly rowOf: Int32Array;
  visits = 0;
  private readonly costs: Csr;
  private readonly prices: Float64Array;
  /** The state of a search: for each column, the shortest path's length and the row from which it arrives. */
  private readonly distance: Float64Array;
  private readonly from: Int32Array;
  private readonly frontier: MinHeap;
  private readonly reached: Int32Array;
  private reachedCount = 0;
  /** The nearest unmatched column so far, and its distance. */
  private target = -1;
  private shortest = UNREACHED;

  constructor(costs: Csr, prices: Float64Array) {
    const n = costs.rows;
    this.costs = costs;
    this.prices = prices;
    this.columnOf = new Int32Array(n).fill(-1);
    this.rowOf = new Int32Array(n).fill(-1);
    this.distance = new Float64Array(n).fill(UNREACHED);
    this.from = new Int32Array(n);
    this.frontier = new MinHeap(n);
    this.reached = new Int32Array(n);
  }

  pair(i: number, j: number): void {
    this.columnOf[i] = j;
    this.rowOf[j] = i;
  }

  /** Gives row i one of its cheapest columns, if one is free. */
  takeCheapest(i: number, diagonalOnly: boolean): void {
    const { rowPtr, colIdx, values } = this.costs;
    const least = this.leastCost(i);
    if (least === UNREACHED) return;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      if ((diagonalOnly && j !== i) || this.rowOf[j] >= 0 || values[k] - this.prices[j] > least) continue;
      this.pair(i, j);
      return;
    }
  }

  /** Matches `root` by Dijkstra's search for the nearest free column, along paths that displace other rows. */
  augment(root: number): void {
    const { frontier, distance, prices, reached, rowOf } = this;
    this.target = -1;
    this.shortest = UNREACHED;
    this.reachedCount = 0;
    this.relax(root, 0);
    while (frontier.leastKey < this.shortest) {
      const j = frontier.pop();
      this.relax(rowOf[j], distance[j]);
    }
    frontier.clear();
    for (let r = 0; r < this.reachedCount; r++) {
      const j = reached[r];
      if (this.target >= 0) prices[j] -= Math.max(0, this.shortest - distance[j]);
      // No free column lies beyond those that a failed search reached, now or later.
      distance[j] = this.target >= 0 ? UNREACHED : CLOSED;
    }
    for (let j = this.target; j >= 0; ) {
      const i = this.from[j];
      const released = this.columnOf[i];
      this.pair(i, j);
      j = released;
    }
  }

  /** Extends a path of the given length through row i. */
  private relax(i: number, length: number): void {
    const { distance, prices } = this;
    const { rowPtr, colIdx, values } = this.costs;
    const least = this.leastCost(i);
    if (least === UNREACHED) return;
    this.visits += rowPtr[i + 1] - rowPtr[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      const extended = length + (values[k] - prices[j] - least);
      if (extended >= distance[j] || extended >= this.shortest) continue;
      if (distance[j] === UNREACHED) this.reached[this.reachedCount++] = j;
      distance[j] = extended;
      this.from[j] = i;
      if (this.rowOf[j] >= 0) this.frontier.offer(j, extended);
      else {
        this.target = j;
        this.shortest = extended;
      }
    }
  }

  /** The row's dual variable. Finding it afresh keeps rounding from ever making a step negative. */
  private leastCost(i: number): number {
    const { distance, prices } = this;
    const { rowPtr, colIdx, values } = this.costs;
    let least = UNREACHED;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const cost = values[k] - prices[colIdx[k]];
      if (cost < least && distance[colIdx[k]] !== CLOSED) least = cost;
    }
    return least;
  }
}
