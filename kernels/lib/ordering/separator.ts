// A vertex separator, improved by moves in the manner of Fiduccia and Mattheyses (Ashcraft and Liu 1994).
import { In, Out } from '../arrays';
import { GainHeap } from './gain-heap';
import { Graph, Scratch } from './graph';

/** A vertex is on side 0, on side 1, or here. */
export const SEPARATOR = 2;

/** A pass gives up after as many fruitless moves as the separator has vertices, within these limits. */
const FEWEST_IDLE_MOVES = 16;
const MOST_IDLE_MOVES = 1000;
/** It also gives up once the cost is this many times the best. */
const HOPELESS = 1.3;
/** More passes gain under a hundredth in fill. */
const MOST_PASSES = 6;

@unmanaged
export class Separator {
  private side: Out<i32> = changetype<Out<i32>>(0);
  private graph: Graph = changetype<Graph>(0);
  /** The weights of the two sides and of the separator. */
  private load: Out<i32> = changetype<Out<i32>>(0);
  /** The separator's vertices. During a pass, those that enter it are appended and those that leave it stay. */
  private members: Out<i32> = changetype<Out<i32>>(0);
  private memberCount: i32 = 0;
  private moved: Out<i32> = changetype<Out<i32>>(0);
  private heap: GainHeap = changetype<GainHeap>(0);

  /** Serves graphs of up to `count` vertices. */
  static take(count: i32, scratch: Scratch): Separator {
    const separator = scratch.record<Separator>();
    separator.load = scratch.take(3);
    separator.members = scratch.take(count);
    separator.moved = scratch.take(count);
    separator.heap = GainHeap.take(count, scratch);
    return separator;
  }

  /** Its weight over the product of the sides', which trades size against balance. Infinite if a side is empty. */
  get cost(): f64 {
    return (this.load[SEPARATOR] as f64) / ((this.load[0] as f64) * (this.load[1] as f64));
  }

  adopt(graph: Graph, side: Out<i32>): void {
    const load = this.load;
    this.graph = graph;
    this.side = side;
    this.memberCount = 0;
    let second = 0;
    let between = 0;
    for (let v = 0; v < graph.count; v++) {
      second += graph.weights[v] & -(side[v] & 1);
      if (side[v] !== SEPARATOR) continue;
      between += graph.weights[v];
      this.members[this.memberCount++] = v;
    }
    load[0] = graph.totalWeight - second - between;
    load[1] = second;
    load[SEPARATOR] = between;
  }

  /** Improves the sides in place, and returns the cost. */
  refine(): f64 {
    let to = i32(this.load[1] < this.load[0]);
    for (let pass = 0, failures = 0; pass < MOST_PASSES && failures < 2; pass++, to ^= 1)
      failures = this.moveTowards(to) ? 0 : failures + 1;
    return this.cost;
  }

  /** Moves the best vertices to one side, even at a loss, and goes back to the best state. True if that is a new one. */
  private moveTowards(to: i32): bool {
    const load = this.load;
    const side = this.side;
    const members = this.members;
    const weights = this.graph.weights;
    const from = to ^ 1;
    this.heap.size = 0;
    for (let k = 0; k < this.memberCount; k++) this.heap.push(members[k], this.gainOf(members[k], from));

    const patience = min(MOST_IDLE_MOVES, max(FEWEST_IDLE_MOVES, this.memberCount));
    let least = this.cost;
    let moves = 0;
    let keptMoves = 0;
    let keptMembers = this.memberCount;
    while (this.heap.size > 0 && moves - keptMoves < patience && load[from] > 0) {
      const v = this.heap.pop();
      this.moved[moves++] = v;
      this.move(v, to);
      const cost = this.cost;
      if (cost < least) {
        least = cost;
        keptMoves = moves;
        keptMembers = this.memberCount;
      } else if (cost > HOPELESS * least) break;
    }

    for (let k = keptMoves; k < moves; k++) this.assign(this.moved[k], SEPARATOR, weights);
    for (let k = keptMembers; k < this.memberCount; k++) this.assign(members[k], from, weights);
    this.memberCount = 0;
    for (let k = 0; k < keptMembers; k++) if (side[members[k]] === SEPARATOR) members[this.memberCount++] = members[k];
    return keptMoves > 0;
  }

  /** What the separator sheds if v leaves it, and its neighbours on side `from` enter. */
  private gainOf(v: i32, from: i32): i32 {
    const colIdx = this.graph.colIdx;
    const weights = this.graph.weights;
    const side = this.side;
    let gain = weights[v];
    for (let k = this.graph.rowPtr[v], end = this.graph.rowPtr[v + 1]; k < end; k++)
      gain -= weights[colIdx[k]] & -i32(side[colIdx[k]] === from);
    return gain;
  }

  private move(v: i32, to: i32): void {
    const rowPtr = this.graph.rowPtr;
    const colIdx = this.graph.colIdx;
    const weights = this.graph.weights;
    const side = this.side;
    const from = to ^ 1;
    this.assign(v, to, weights);
    for (let k = rowPtr[v], end = rowPtr[v + 1]; k < end; k++) {
      const u = colIdx[k];
      if (side[u] !== from) continue;
      this.assign(u, SEPARATOR, weights);
      this.members[this.memberCount++] = u;
      let gain = weights[u];
      for (let m = rowPtr[u], last = rowPtr[u + 1]; m < last; m++) {
        const next = colIdx[m];
        gain -= weights[next] & -i32(side[next] === from);
        if (side[next] === SEPARATOR) this.heap.raise(next, weights[u]);
      }
      this.heap.push(u, gain);
    }
  }

  @inline
  private assign(v: i32, to: i32, weights: In<i32>): void {
    this.load.add(this.side[v], -weights[v]);
    this.load.add(to, weights[v]);
    this.side[v] = to;
  }
}
