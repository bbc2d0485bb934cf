// The graph of a symmetric elimination, in little more space than it began with. The clique that a pivot leaves among
// its neighbours is kept as a list of members, under the pivot's number. Degrees are the upper bounds of Amestoy,
// Davis and Duff, "An approximate minimum degree ordering algorithm", SIAM J. Matrix Anal. Appl. 17 (1996).
import { Out } from '../arrays';
import { DegreeQueue, Vertex } from './degree-queue';

/** What a vertex's record becomes when it is eliminated. */
@unmanaged
class Clique {
  start: i32 = 0;
  length: i32 = 0;
  /** 0, as for any vertex that is gone. */
  weight: i32 = 0;
  /** The weight of its members, or 0 once another clique has absorbed it. */
  size: i32 = 0;
  /** The last pivot whose clique overlapped it, and the weight of its members outside that one. */
  metBy: i32 = 0;
  outside: i32 = 0;
}

/** The vertices of the present stage are in the queue. */
@unmanaged
export class QuotientGraph extends DegreeQueue {
  /** How many list entries have been read: a measure of time. */
  visits: f64 = 0;
  /** The vertices' lists, and from `base` to `top` those of the cliques, each after its own number. */
  lists: Out<i32> = changetype<Out<i32>>(0);
  base: i32 = 0;
  top: i32 = 0;
  capacity: i32 = 0;
  /** Links the vertices that are eliminated together into a ring. */
  twin: Out<i32> = changetype<Out<i32>>(0);
  /** A hash table of the newest clique's members, by their lists. */
  table: Out<i32> = changetype<Out<i32>>(0);
  marks: Out<i32> = changetype<Out<i32>>(0);
  count: i32 = 0;
  /** The weight not yet eliminated. */
  remaining: i32 = 0;
  stage: i32 = 0;
  placed: i32 = 0;

  @inline
  clique(c: i32): Clique {
    return changetype<Clique>(this.vertices[c]);
  }

  /** Turns vertex p into a clique. Its members get new degrees, or cease to be vertices as they join another's ring. */
  eliminate(p: i32): void {
    this.formClique(p);
    const members = this.lists.at(this.clique(p).start);
    const length = this.clique(p).length;
    for (let k = 0; k < length; k++) this.measureOverlaps(this.vertices[members[k]], p);
    const slots = 1 << (32 - clz(length));
    for (let slot = 0; slot < slots; slot++) this.table[slot] = -1;
    for (let k = 0; k < length; k++) this.update(members[k], p, slots - 1);
    this.requeueMembers(this.clique(p));
  }

  /** Unites p's neighbours with the members of its cliques, which the new one absorbs. */
  private formClique(p: i32): void {
    if (this.top + this.count >= this.capacity) this.compact();
    const pivot = this.vertices[p];
    const list = this.lists.at(pivot.start);
    this.remaining -= pivot.weight;
    pivot.weight = 0;
    this.lists[this.top++] = p;
    const start = this.top;
    let size = 0;
    for (let k = 0; k < pivot.cliques; k++) {
      const absorbed = this.clique(list[k]);
      if (absorbed.size > 0) size += this.enrol(this.lists.at(absorbed.start), absorbed.length);
      absorbed.size = 0;
    }
    size += this.enrol(list.at(pivot.cliques), pivot.length - pivot.cliques);
    const clique = this.clique(p);
    clique.start = start;
    clique.length = this.top - start;
    clique.size = size;
    clique.metBy = -1;
  }

  /** Appends those that are not yet in the newest clique, and returns their weight. */
  @inline
  private enrol(candidates: Out<i32>, count: i32): i32 {
    const vertices = this.vertices;
    const lists = this.lists;
    let top = this.top;
    let weight = 0;
    for (let k = 0; k < count; k++) {
      const vertex = vertices[candidates[k]];
      if (vertex.weight <= 0) continue;
      weight += vertex.weight;
      vertex.weight = -vertex.weight;
      lists[top++] = candidates[k];
      if (vertex.stage === this.stage) this.remove(vertex);
    }
    this.top = top;
    return weight;
  }

  /** Discounts a member of p from each of its other cliques. */
  private measureOverlaps(vertex: Vertex, p: i32): void {
    const vertices = this.vertices;
    const list = this.lists.at(vertex.start);
    const negatedWeight = vertex.weight;
    for (let k = 0, count = vertex.cliques; k < count; k++) {
      const clique = changetype<Clique>(vertices[list[k]]);
      clique.outside = select(clique.outside, clique.size, clique.metBy === p) + negatedWeight;
      clique.metBy = p;
    }
  }

  /** Replaces all that p covers in v's list by p itself, and leaves in its degree a bound on the rest. */
  private update(v: i32, p: i32, slotMask: i32): void {
    const vertices = this.vertices;
    const vertex = vertices[v];
    const list = this.lists.at(vertex.start);
    let to = 0;
    let beyond = 0;
    let hash = 0;
    for (let k = 0, count = vertex.cliques; k < count; k++) {
      const c = list[k];
      const clique = changetype<Clique>(vertices[c]);
      const outside = clique.outside;
      const kept = -i32(outside > 0);
      clique.size &= kept;
      list[to] = c;
      to -= kept;
      beyond += outside & kept;
      hash += c & kept;
    }
    const cliques = to;
    for (let k = vertex.cliques, count = vertex.length; k < count; k++) {
      const u = list[k];
      const weight = vertices[u].weight;
      const kept = -i32(weight > 0);
      list[to] = u;
      to -= kept;
      beyond += weight & kept;
      hash += u & kept;
    }
    this.visits += vertex.length;
    if (to === 0) {
      // With no neighbour outside the clique, v can follow p at no cost in fill.
      this.clique(p).size += vertex.weight;
      this.remaining += vertex.weight;
      this.join(p, v);
      return;
    }
    // There is room: v came into p through an edge or a clique, which has just been dropped.
    list[to] = list[cliques];
    list[cliques] = list[0];
    list[0] = p;
    vertex.cliques = cliques + 1;
    vertex.length = to + 1;
    // A sum over overlapping cliques may pass 2^31.
    vertex.degree = min<u32>(vertex.degree, beyond);
    this.mergeOrFile(v, hash, hash & slotMask);
  }

  /** Merges v into a vertex of its stage with the same list, or else files it for later ones to find. */
  private mergeOrFile(v: i32, hash: i32, slot: i32): void {
    const vertex = this.vertices[v];
    for (let u = this.table[slot]; u >= 0; u = this.vertices[u].next) {
      const other = this.vertices[u];
      if (other.previous !== hash || other.stage !== vertex.stage || !this.haveSameLists(vertex, other)) continue;
      other.weight += vertex.weight;
      this.join(u, v);
      return;
    }
    vertex.previous = hash;
    vertex.next = this.table[slot];
    this.table[slot] = v;
  }

  private haveSameLists(one: Vertex, other: Vertex): bool {
    const length = one.length;
    if (length !== other.length) return false;
    const marks = this.marks;
    const list = this.lists.at(one.start);
    const otherList = this.lists.at(other.start);
    let shared = 0;
    for (let k = 0; k < length; k++) marks[list[k]] = 1;
    for (let k = 0; k < length; k++) shared += marks[otherList[k]];
    for (let k = 0; k < length; k++) marks[list[k]] = 0;
    this.visits += length;
    return shared === length;
  }

  /** Splices v's ring into the leader's. */
  private join(leader: i32, v: i32): void {
    const next = this.twin[leader];
    this.twin[leader] = this.twin[v];
    this.twin[v] = next;
    this.vertices[v].weight = 0;
  }

  /** Completes the degrees of the newest clique's members, and drops those that are gone. */
  private requeueMembers(clique: Clique): void {
    const members = this.lists.at(clique.start);
    let to = 0;
    for (let k = 0, length = clique.length; k < length; k++) {
      const v = members[k];
      const vertex = this.vertices[v];
      const weight = -vertex.weight;
      if (weight === 0) continue;
      members[to++] = v;
      vertex.weight = weight;
      vertex.degree = min(vertex.degree + clique.size, this.remaining) - weight;
      if (vertex.stage === this.stage) this.add(v, score(vertex, clique.size - weight));
    }
    clique.length = to;
    this.top = clique.start + to;
  }

  /** Closes the gaps that absorbed cliques have left. */
  private compact(): void {
    const lists = this.lists;
    let to = this.base;
    for (let from = to; from < this.top; ) {
      const clique = this.clique(lists[from]);
      const length = clique.length + 1;
      if (clique.size > 0) {
        lists.at(to).copy(lists.at(from), length);
        clique.start = to + 1;
        to += length;
      }
      from += length;
    }
    this.top = to;
  }
}

/**
 * The fill that a vertex would cause for each of its unknowns, given the weight of its neighbours that are known to be
 * joined already (Rothberg and Eisenstat 1998). The root brings it to the scale of a degree.
 */
export function score(vertex: Vertex, joined: i32): i32 {
  const degree = vertex.degree as f32;
  const known = joined as f32;
  return sqrt<f32>(((degree - known) * (degree + known)) / (vertex.weight as f32)) as i32;
}
