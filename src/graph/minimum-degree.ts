import { type Pattern, range } from '../matrix/csr.js';
import { QuotientGraph } from './quotient-graph.js';

export interface FillOrdering {
  /** The vertices, in the order of their elimination. */
  readonly order: Int32Array;
  /** The entries in one strict triangle of the factors. What is set aside as dense or too costly is not counted. */
  readonly entries: number;
  /** The multiply-adds of an LU factorisation, counted likewise. */
  readonly work: number;
}

/** A vertex with over this many times sqrt(n) neighbours goes last, as each of them would cost a pass over its list. */
const DENSE_FACTOR = 10;
/** Meshes take under 20 passes' worth of list entries. Graphs that take far more fill in whatever the order. */
const MAX_PASSES = 60;
/** Visits that take a fraction of a second, and so are granted to any graph. */
const FREE_VISITS = 5e7;

/** An approximate minimum degree ordering of a symmetric graph with no loops or repeated edges. */
export function minimumDegree(pattern: Pattern): FillOrdering {
  const n = pattern.rows;
  const graph = new QuotientGraph(pattern);
  const { lists, start, end, degree, weight, twin } = graph;
  const order = new Int32Array(n);
  let sparseCount = n;
  for (let v = n - 1; v >= 0; v--) {
    if (end[v] - start[v] <= DENSE_FACTOR * Math.sqrt(n)) continue;
    graph.remove(v);
    order[--sparseCount] = v;
  }
  const queue = new DegreeQueue(n);
  for (let v = n - 1; v >= 0; v--) if (graph.isVertex(v)) queue.add(v, degree[v]);

  const maxVisits = FREE_VISITS + MAX_PASSES * pattern.colIdx.length;
  let entries = 0;
  let work = 0;
  for (let placed = 0; placed < sparseCount; ) {
    const p = queue.pop();
    const affordable = graph.visits < maxVisits;
    if (affordable) {
      graph.eliminate(p);
      for (let k = start[p]; k < end[p]; k++) {
        const v = lists[k];
        queue.remove(v);
        if (graph.isVertex(v)) queue.add(v, degree[v]);
      }
    }
    const first = placed;
    for (let v = p; placed === first || v !== p; v = twin[v]) order[placed++] = v;
    if (!affordable) continue;
    // Each vertex of the ring is joined to the clique, and to those of the ring that follow it.
    for (let length = weight[p]; length < weight[p] + placed - first; length++) {
      entries += length;
      work += length * length;
    }
  }
  return { order, entries, work };
}

/** Vertices by degree; of equals, the newest comes first. Nodes below n are vertices, and n + d heads degree d's ring. */
class DegreeQueue {
  private readonly n: number;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(n: number) {
    this.n = n;
    this.next = range(2 * n);
    this.previous = range(2 * n);
  }

  add(v: number, degree: number): void {
    const { next, previous } = this;
    const head = this.n + degree;
    next[v] = next[head];
    previous[v] = head;
    previous[next[head]] = v;
    next[head] = v;
    if (degree < this.least) this.least = degree;
  }

  remove(v: number): void {
    const { next, previous } = this;
    next[previous[v]] = next[v];
    previous[next[v]] = previous[v];
  }

  pop(): number {
    const { n, next } = this;
    while (next[n + this.least] >= n) this.least++;
    const v = next[n + this.least];
    this.remove(v);
    return v;
  }
}
