// Heavy-edge matching (Karypis and Kumar 1998).
import { In, Out } from '../arrays';
import { Graph, Scratch } from './graph';

/** Pairs each vertex with the free neighbour that it shares most edges with, or else with itself. */
function match(graph: Graph, maxWeight: i32, mate: Out<i32>): void {
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  const weights = graph.weights;
  const edgeWeights = graph.edgeWeights;
  for (let v = 0, count = graph.count; v < count; v++) {
    if (mate[v] >= 0) continue;
    const spare = maxWeight - weights[v];
    let partner = v;
    for (let k = rowPtr[v], end = rowPtr[v + 1], heaviest = 0; k < end; k++) {
      const u = colIdx[k];
      const shared = edgeWeights[k] & -i32(mate[u] < 0) & -i32(weights[u] <= spare);
      partner = select(u, partner, shared > heaviest);
      heaviest = max(heaviest, shared);
    }
    mate[v] = partner;
    mate[partner] = v;
  }
}

/** The entries of scratch that `coarsen` may take. */
export function roomToCoarsen(graph: Graph): i32 {
  return 2 * graph.entries + 4 * graph.count + 16;
}

/** The graph of matched pairs, none heavier than `maxWeight`. `coarseOf` gets each vertex's pair. */
export function coarsen(fine: Graph, maxWeight: i32, coarseOf: Out<i32>, scratch: Scratch): Graph {
  const mate = scratch.filled(fine.count, -1);
  match(fine, maxWeight, mate);
  let count = 0;
  for (let v = 0; v < fine.count; v++) {
    if (mate[v] < v) continue;
    coarseOf[v] = count;
    coarseOf[mate[v]] = count++;
  }
  const coarse = scratch.record<Graph>();
  coarse.count = count;
  coarse.totalWeight = fine.totalWeight;
  coarse.rowPtr = scratch.take(count + 1);
  coarse.weights = scratch.take(count);
  const position = scratch.filled(count, -1);
  coarse.colIdx = scratch.take(fine.entries + 1);
  coarse.edgeWeights = scratch.take(fine.entries + 1);
  coarse.rowPtr[0] = 0;
  for (let v = 0; v < fine.count; v++) if (mate[v] >= v) joinPair(fine, v, mate[v], coarseOf, position, coarse);
  // The weights move down to the end of the indices.
  scratch.top = coarse.colIdx.at(coarse.entries);
  scratch.top.copy(coarse.edgeWeights, coarse.entries);
  coarse.edgeWeights = scratch.take(coarse.entries);
  return coarse;
}

/** Appends the coarse row of v and its mate. `position` has the latest entry for each coarse vertex. */
function joinPair(fine: Graph, v: i32, mate: i32, coarseOf: In<i32>, position: Out<i32>, coarse: Graph): void {
  const colIdx = coarse.colIdx;
  const edgeWeights = coarse.edgeWeights;
  const neighbours = fine.colIdx;
  const fineWeights = fine.edgeWeights;
  const own = coarseOf[v];
  const start = coarse.rowPtr[own];
  let to = start;
  let weight = 0;
  for (let member = v; ; member = mate) {
    weight += fine.weights[member];
    for (let k = fine.rowPtr[member], end = fine.rowPtr[member + 1]; k < end; k++) {
      const other = coarseOf[neighbours[k]];
      if (other === own) continue;
      // Whether an edge is new cannot be predicted, so this does not branch on it.
      const isNew = position[other] < start;
      const at = select(to, position[other], isNew);
      edgeWeights[to] = 0;
      colIdx[to] = other;
      edgeWeights.add(at, fineWeights[k]);
      position[other] = at;
      to += i32(isNew);
    }
    if (member === mate) break;
  }
  coarse.weights[own] = weight;
  coarse.rowPtr[own + 1] = to;
}
