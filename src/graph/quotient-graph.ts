// The graph of a symmetric elimination, in no more space than it began with. The clique that a pivot leaves among
// its neighbours is kept as a list of members, under the pivot's number. Degrees are the upper bounds of Amestoy,
// Davis and Duff, "An approximate minimum degree ordering algorithm", SIAM J. Matrix Anal. Appl. 17 (1996).
import { type Pattern, range } from '../matrix/csr.js';

const VERTEX = 0;
const CLIQUE = 1;
const GONE = 2;

export class QuotientGraph {
  /** For a vertex, how many indistinguishable ones it stands for; for a clique, the sum over its members. */
  readonly weight: Int32Array;
  /** An upper bound on the weight of a vertex's neighbours. */
  readonly degree: Int32Array;
  /** Links the vertices that are eliminated together into a ring. */
  readonly twin: Int32Array;
  /** Node v's list is `lists[start[v]..end[v])`: a vertex's neighbours and cliques, or a clique's members. */
  readonly lists: Int32Array;
  readonly start: Int32Array;
  readonly end: Int32Array;
  /** The weight not yet eliminated. */
  remaining: number;
  /** How many list entries have been read: a measure of time. */
  visits = 0;

  private readonly kind: Uint8Array;
  /** The last pivot whose clique held this vertex, or overlapped this clique. */
  private readonly metBy: Int32Array;
  /** The weight of a clique's members outside the newest clique. */
  private readonly outside: Int32Array;
  /** Cliques lie behind the vertices' lists, from `base` to `top`, in the order of `cliques`. */
  private readonly base: number;
  private top: number;
  private readonly cliques: Int32Array;
  private cliqueCount = 0;
  /** A hash table of the newest clique's members by their lists, chained through `sameHash`. */
  private readonly table: Int32Array;
  private readonly sameHash: Int32Array;
  private readonly marked: Uint8Array;

  /** `graph` is symmetric, with no loops or repeated edges. */
  constructor({ rows: n, rowPtr, colIdx }: Pattern) {
    this.base = this.top = rowPtr[n];
    // Live cliques never hold more entries than the edges they replace, and a new one has fewer than n.
    this.lists = new Int32Array(2 * this.base + 2 * n);
    this.lists.set(colIdx);
    this.start = rowPtr.slice(0, n);
    this.end = rowPtr.slice(1);
    this.degree = this.end.map((end, v) => end - rowPtr[v]);
    this.weight = new Int32Array(n).fill(1);
    this.twin = range(n);
    this.remaining = n;
    this.kind = new Uint8Array(n);
    this.metBy = new Int32Array(n).fill(-1);
    this.outside = new Int32Array(n);
    this.cliques = new Int32Array(n);
    this.table = new Int32Array(n);
    this.sameHash = new Int32Array(n);
    this.marked = new Uint8Array(n);
  }

  isVertex(v: number): boolean {
    return this.kind[v] === VERTEX;
  }

  /** Takes out a vertex, before any elimination, as though it had never been there. */
  remove(v: number): void {
    this.kind[v] = GONE;
    this.remaining--;
    for (let k = this.start[v]; k < this.end[v]; k++) this.degree[this.lists[k]]--;
  }

  /** Turns vertex p into a clique. Its members get new degrees, or cease to be vertices as they join another's ring. */
  eliminate(p: number): void {
    const { lists, start, end, weight, degree, kind } = this;
    this.remaining -= weight[p];
    this.formClique(p);
    for (let k = start[p]; k < end[p]; k++) this.measureOverlaps(lists[k], p);
    this.table.fill(-1, 0, end[p] - start[p]);
    for (let k = start[p]; k < end[p]; k++) this.update(lists[k], p);
    for (let k = start[p]; k < end[p]; k++) {
      const v = lists[k];
      if (kind[v] === VERTEX) degree[v] = Math.min(degree[v] + weight[p], this.remaining) - weight[v];
    }
  }

  /** Unites p's neighbours with the members of its cliques, which the new one absorbs. */
  private formClique(p: number): void {
    const { lists, start, end, kind } = this;
    if (this.top + this.remaining > lists.length) this.compact();
    const first = this.top;
    kind[p] = CLIQUE;
    this.weight[p] = 0;
    for (let k = start[p]; k < end[p]; k++) {
      const node = lists[k];
      if (kind[node] === CLIQUE) {
        for (let m = start[node]; m < end[node]; m++) this.enrol(lists[m], p);
        kind[node] = GONE;
      } else this.enrol(node, p);
    }
    start[p] = first;
    end[p] = this.top;
    this.cliques[this.cliqueCount++] = p;
  }

  private enrol(v: number, p: number): void {
    if (this.kind[v] !== VERTEX || this.metBy[v] === p) return;
    this.metBy[v] = p;
    this.lists[this.top++] = v;
    this.weight[p] += this.weight[v];
  }

  /** Discounts v, a member of p, from each of its other cliques. */
  private measureOverlaps(v: number, p: number): void {
    const { lists, kind, metBy, outside, weight } = this;
    this.visits += this.end[v] - this.start[v];
    for (let k = this.start[v], end = this.end[v]; k < end; k++) {
      const node = lists[k];
      if (kind[node] !== CLIQUE) continue;
      outside[node] = (metBy[node] === p ? outside[node] : weight[node]) - weight[v];
      metBy[node] = p;
    }
  }

  /** Replaces all that p covers in v's list by p itself, and leaves in `degree[v]` a bound on the rest. */
  private update(v: number, p: number): void {
    const { lists, kind, metBy, outside, weight } = this;
    let to = this.start[v];
    let beyond = 0;
    let hash = 0;
    for (let k = to, end = this.end[v]; k < end; k++) {
      const node = lists[k];
      if (node === p || kind[node] === GONE) continue;
      if (kind[node] === VERTEX) {
        if (metBy[node] === p) continue;
        beyond += weight[node];
      } else if (outside[node] > 0) beyond += outside[node];
      else {
        kind[node] = GONE;
        continue;
      }
      lists[to++] = node;
      hash = (hash + node) & 0x3fffffff;
    }
    // There is room: v came into p through an edge or a clique, which has just been dropped.
    lists[to++] = p;
    this.end[v] = to;
    this.degree[v] = Math.min(this.degree[v], beyond);
    if (beyond > 0) this.mergeOrFile(v, hash % (this.end[p] - this.start[p]));
    else {
      // With no neighbour outside the clique, v can follow p at no cost in fill.
      weight[p] -= weight[v];
      this.remaining -= weight[v];
      this.join(p, v);
    }
  }

  /** Merges v into a vertex with the same list, or else files it for later ones to find. */
  private mergeOrFile(v: number, slot: number): void {
    const { table, sameHash } = this;
    for (let other = table[slot]; other >= 0; other = sameHash[other]) {
      if (!this.haveSameLists(v, other)) continue;
      this.weight[other] += this.weight[v];
      this.join(other, v);
      return;
    }
    sameHash[v] = table[slot];
    table[slot] = v;
  }

  private haveSameLists(v: number, other: number): boolean {
    const { lists, start, end, marked } = this;
    this.visits++;
    if (end[v] - start[v] !== end[other] - start[other]) return false;
    for (let k = start[v]; k < end[v]; k++) marked[lists[k]] = 1;
    let matched = start[other];
    while (matched < end[other] && marked[lists[matched]]) matched++;
    for (let k = start[v]; k < end[v]; k++) marked[lists[k]] = 0;
    return matched === end[other];
  }

  /** Splices v's ring into the leader's. */
  private join(leader: number, v: number): void {
    const next = this.twin[leader];
    this.twin[leader] = this.twin[v];
    this.twin[v] = next;
    this.kind[v] = GONE;
  }

  /** Closes the gaps that absorbed cliques have left. */
  private compact(): void {
    const { lists, start, end, cliques } = this;
    let live = 0;
    this.top = this.base;
    for (let c = 0; c < this.cliqueCount; c++) {
      const clique = cliques[c];
      if (this.kind[clique] === GONE) continue;
      const first = this.top;
      for (let k = start[clique]; k < end[clique]; k++) lists[this.top++] = lists[k];
      start[clique] = first;
      end[clique] = this.top;
      cliques[live++] = clique;
    }
    this.cliqueCount = live;
  }
}
