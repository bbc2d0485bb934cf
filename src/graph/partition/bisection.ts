import { range } from '../../matrix/csr.js';
import { MinHeap } from '../heap.js';
import { totalWeight, type WeightedGraph } from './weighted.js';

/** Each bisection is grown from this many seeds, and the smallest cut is kept. */
const SEEDS = 6;
/** Among equally good vertices the longest-waiting goes first, which keeps a region round. */
const TIE_BREAK = 1e-9;

/** Splits a graph by halves, so that parts with neighbouring numbers lie near each other. */
export function bisectRecursively(graph: WeightedGraph, parts: number): Int32Array {
  const { rows, rowPtr, colIdx, values } = graph.edges;
  const owner = new Int32Array(rows);
  /** What taking a vertex into the region would add to the cut. */
  const cost = new Float64Array(rows);
  const taken = new Uint8Array(rows);
  const front = new MinHeap(rows);

  /** Grows a region of `members` from a seed, cheapest vertex first. Returns it with its cut. */
  function grow(members: Int32Array, seed: number, weight: number): { region: number[]; cut: number } {
    const part = owner[seed];
    for (const i of members) {
      taken[i] = cost[i] = 0;
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++)
        if (colIdx[k] !== i && owner[colIdx[k]] === part) cost[i] += values[k];
    }
    const region: number[] = [];
    let cut = 0;
    front.clear();
    front.offer(seed, 0);
    for (let left = weight, spare = 0; region.length < members.length; ) {
      while (front.size === 0 && taken[members[spare]]) spare++;
      const i = front.size > 0 ? front.pop() : members[spare];
      if (2 * left < graph.weights[i]) break;
      left -= graph.weights[i];
      cut += cost[i];
      taken[i] = 1;
      region.push(i);
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
        const j = colIdx[k];
        if (taken[j] || owner[j] !== part) continue;
        cost[j] -= 2 * values[k];
        front.offer(j, cost[j] + TIE_BREAK * region.length);
      }
    }
    return { region, cut };
  }

  function split(members: Int32Array, first: number, count: number): void {
    if (count === 1 || members.length === 0) return;
    const kept = Math.ceil(count / 2);
    const total = totalWeight(members.map((i) => graph.weights[i]));
    const tries = Math.min(SEEDS, members.length);
    const regions = Array.from({ length: tries }, (_, n) =>
      grow(members, members[Math.floor((n * members.length) / tries)], total * (1 - kept / count)),
    );
    for (const i of regions.reduce((best, next) => (next.cut < best.cut ? next : best)).region) owner[i] = first + kept;
    const [low, high] = [first, first + kept].map((part) => members.filter((i) => owner[i] === part));
    split(low, first, kept);
    split(high, first + kept, count - kept);
  }

  split(range(rows), 0, parts);
  return owner;
}
