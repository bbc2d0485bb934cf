import { Out } from '../arrays';

/** A vertex of the quotient graph. What one visit reads lies in one cache line. */
@unmanaged
export class Vertex {
  /** Its list in the graph: first `cliques` cliques, then vertices. */
  start: i32 = 0;
  length: i32 = 0;
  /** The unknowns that it stands for: negated while it is in the newest clique, and 0 once it is gone. */
  weight: i32 = 0;
  /** An upper bound on the weight of its neighbours. */
  degree: i32 = 0;
  cliques: i32 = 0;
  stage: i32 = 0;
  /** In the queue, its neighbours in a bucket; the first has ~bucket before it. Out of it, a hash chain and a hash. */
  next: i32 = 0;
  previous: i32 = 0;
}

@unmanaged
export class Vertices {
  @inline
  @operator('[]')
  get(v: i32): Vertex {
    return changetype<Vertex>(changetype<usize>(this) + (v as usize) * offsetof<Vertex>());
  }
}

/** Vertices by a small whole key. Of equals, the newest comes first. */
@unmanaged
export class DegreeQueue {
  vertices: Vertices = changetype<Vertices>(0);
  /** Each bucket's first vertex, or -1. */
  heads: Out<i32> = changetype<Out<i32>>(0);
  least: i32 = 0;
  size: i32 = 0;

  @inline
  add(v: i32, key: i32): void {
    const head = this.heads[key];
    this.vertices[v].next = head;
    this.vertices[v].previous = ~key;
    if (head >= 0) this.vertices[head].previous = v;
    this.heads[key] = v;
    this.least = min(this.least, key);
    this.size++;
  }

  @inline
  remove(vertex: Vertex): void {
    const next = vertex.next;
    const previous = vertex.previous;
    if (next >= 0) this.vertices[next].previous = previous;
    if (previous >= 0) this.vertices[previous].next = next;
    else this.heads[~previous] = next;
    this.size--;
  }

  pop(): i32 {
    while (this.heads[this.least] < 0) this.least++;
    const v = this.heads[this.least];
    this.remove(this.vertices[v]);
    return v;
  }
}
