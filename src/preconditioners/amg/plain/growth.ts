import { IntList } from '../../../matrix/int-list.js';
import { type Aggregates, NONE } from '../coarsening.js';
import { IndexSet } from './index-set.js';
import type { Settings } from './options.js';
import type { StrengthGraph } from './strength.js';

/** The aggregate of a vertex that is still to get one. */
const FREE = -2;
/** The pull on a vertex that the aggregate may not take: so low that no further edges make it positive. */
const REFUSED = -(2 ** 30);

/**
 * Greedy aggregation (Blatt, Ippisch and Bastian 2012), with two simpler rules than the paper's: the seed
 * is the lowest free vertex, and ties go to the vertex that has been longest on the front. They tile a grid
 * with squares or cubes, level after level, and keep the locality of the fine numbering.
 */
export function growAggregates(graph: StrengthGraph, limits: Settings): Aggregates {
  const growth = new Growth(graph, limits);
  const { of } = growth;
  for (let seed = 0; seed < graph.rows; seed++) if (of[seed] === FREE) growth.buildFrom(seed);
  return { count: growth.count, of, isolated: graph.isolated };
}

/** The aggregates so far. The one being built has the number `count`. */
class Growth {
  readonly of: Int32Array;
  count = 0;
  private readonly graph: StrengthGraph;
  private readonly limits: Settings;
  private readonly sizes: Int32Array;
  /** The vertices that have been strong, free neighbours of this aggregate, oldest first. */
  private readonly front = new IntList(0);
  /** The sum of `ways` from this aggregate to each vertex of the front. */
  private readonly pull: Int32Array;
  /** The aggregates that this one borders. */
  private readonly bordered: IndexSet;
  private readonly reached: IndexSet;

  constructor(graph: StrengthGraph, limits: Settings) {
    const { rows, skipped } = graph;
    this.graph = graph;
    this.limits = limits;
    this.of = new Int32Array(rows);
    for (let i = 0; i < rows; i++) this.of[i] = skipped[i] ? NONE : FREE;
    this.sizes = new Int32Array(rows);
    this.pull = new Int32Array(rows);
    this.bordered = new IndexSet(rows);
    this.reached = new IndexSet(rows);
  }

  buildFrom(seed: number): void {
    const { front, pull, sizes } = this;
    this.extendBorder(seed, this.count);
    this.take(seed);
    this.grow();
    this.roundOff();
    const host = sizes[this.count] === 1 ? this.hostFor(seed) : NONE;
    if (host === NONE) this.count++;
    else {
      this.of[seed] = host;
      sizes[host]++;
      sizes[this.count] = 0;
    }
    while (front.length > 0) pull[front.data[--front.length]] = 0;
    this.bordered.truncate(0);
  }

  /** Up to the least size, takes the vertex with the most strong connections to the aggregate. */
  private grow(): void {
    const { front, pull, sizes } = this;
    while (sizes[this.count] < this.limits.minAggregateSize) {
      let best = NONE;
      let most = 0;
      for (let f = 0; f < front.length; f++) {
        const v = front.data[f];
        if (pull[v] <= most) continue;
        best = v;
        most = pull[v];
      }
      if (best === NONE) return;
      this.offer(best);
    }
  }

  /**
   * Up to the greatest size, takes the vertices that are tied more to the aggregate than to the free vertices beyond
   * its front. So the last layer of a grid of odd size joins the cubes beside it. Left over, it would seed aggregates
   * that reach into the next rows of cubes, and put all later ones out of line.
   */
  private roundOff(): void {
    const { front, sizes } = this;
    for (let f = 0; f < front.length && sizes[this.count] < this.limits.maxAggregateSize; f++) {
      const v = front.data[f];
      if (this.outweighsBeyondFront(v)) this.offer(v);
    }
  }

  private outweighsBeyondFront(v: number): boolean {
    const { of, pull } = this;
    const { rowPtr, colIdx, ways } = this.graph;
    let margin = pull[v];
    // Free vertices are mostly the later ones, so from the row's end the answer comes soonest.
    for (let k = rowPtr[v + 1] - 1; k >= rowPtr[v] && margin > 0; k--) {
      const j = colIdx[k];
      if (of[j] === FREE && pull[j] <= 0) margin -= ways[k];
    }
    return margin > 0;
  }

  /** Takes v unless that breaks the limit on distance or on connectivity. */
  private offer(v: number): void {
    if (this.isNear(v, this.count) && this.extendBorder(v, this.limits.maxConnectivity)) this.take(v);
    else this.pull[v] = REFUSED;
  }

  private take(v: number): void {
    const { of, pull, front } = this;
    const { rowPtr, colIdx, ways } = this.graph;
    of[v] = this.count;
    this.sizes[this.count]++;
    pull[v] = 0;
    for (let k = rowPtr[v], end = rowPtr[v + 1]; k < end; k++) {
      const j = colIdx[k];
      if (ways[k] === 0 || of[j] !== FREE) continue;
      if (pull[j] === 0) front.push(j);
      pull[j] += ways[k];
    }
  }

  /** Adds the aggregates around v to the bordered ones, or adds none and says no if one would exceed `limit`. */
  private extendBorder(v: number, limit: number): boolean {
    const { of, bordered } = this;
    const { rowPtr, colIdx } = this.graph;
    const before = bordered.size;
    for (let k = rowPtr[v], end = rowPtr[v + 1]; k < end; k++) {
      const other = of[colIdx[k]];
      if (other < 0 || other === this.count || !bordered.add(other) || bordered.size <= limit) continue;
      bordered.truncate(before);
      return false;
    }
    return true;
  }

  /** Whether a breadth-first search from v, a neighbour of the aggregate, reaches all of it within `maxDistance`. */
  private isNear(v: number, aggregate: number): boolean {
    const size = this.sizes[aggregate];
    const { maxDistance } = this.limits;
    if (size <= maxDistance) return true;
    const { of, reached } = this;
    const { rowPtr, colIdx } = this.graph;
    reached.truncate(0);
    reached.add(v);
    for (let distance = 0, head = 0; distance < maxDistance; distance++) {
      for (const tail = reached.size; head < tail; head++) {
        const i = reached.members[head];
        for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++)
          if (of[colIdx[k]] === aggregate) reached.add(colIdx[k]);
        if (reached.size > size) return true;
      }
    }
    return false;
  }

  /** The most strongly connected aggregate that has room for a vertex left on its own, or NONE. */
  private hostFor(v: number): number {
    const { rowPtr, colIdx, ways } = this.graph;
    let host = NONE;
    let most = 0;
    for (let k = rowPtr[v], end = rowPtr[v + 1]; k < end; k++) {
      const other = this.of[colIdx[k]];
      if (ways[k] <= most || other < 0) continue;
      if (this.sizes[other] >= this.limits.maxAggregateSize || !this.isNear(v, other)) continue;
      host = other;
      most = ways[k];
    }
    return host;
  }
}
