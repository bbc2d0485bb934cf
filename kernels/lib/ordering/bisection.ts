// Multilevel bisection: contract the graph, separate the small one, and refine the separator on the way up.
import { Out } from '../arrays';
import { coarsen, roomToCoarsen } from './coarsening';
import { Graph, Scratch } from './graph';
import { SEPARATOR, Separator } from './separator';

/** Separators are grown in a graph of at most this many vertices, from this many seeds. */
const COARSEST = 60;
const SEEDS = 3;
/** Contraction has stalled, as it does round a hub, where it keeps more than this share of the vertices. */
const STALLED = 0.9;
/** Refinement seldom mends a separator that costs over this many times the best. */
const PROMISING = 1.5;

/** Fills `side` for a connected graph whose last vertex lies far out. False if no separator was found. */
export function bisect(graph: Graph, side: Out<i32>, scratch: Scratch): bool {
  const top = scratch.top;
  const separator = Separator.take(graph.count, scratch);
  const cost = separate(graph, side, separator, scratch);
  // A search's front cuts a regular grid diagonally, through fewer vertices than the plane that contraction leads to.
  const least = tryGrowing(graph, graph.count - 1, side, cost, separator, scratch);
  scratch.top = top;
  return least < Infinity;
}

/** Fills `side`, and returns its cost. */
function separate(graph: Graph, side: Out<i32>, separator: Separator, scratch: Scratch): f64 {
  if (graph.count > COARSEST && project(graph, side, separator, scratch)) {
    separator.adopt(graph, side);
    return separator.refine();
  }
  side.clear(0, graph.count);
  let least = Infinity;
  for (let k = 0; k < SEEDS; k++)
    least = tryGrowing(graph, (k * (graph.count - 1)) / (SEEDS - 1), side, least, separator, scratch);
  return least;
}

/** Takes the sides from the next coarser graph, unless that is hardly smaller or there is no room for it. */
function project(graph: Graph, side: Out<i32>, separator: Separator, scratch: Scratch): bool {
  // Besides the coarser graph: its sides, and a trial's sides and queue.
  if (scratch.room < roomToCoarsen(graph) + 3 * graph.count) return false;
  const top = scratch.top;
  const coarseOf = side;
  const coarse = coarsen(graph, 2 * (graph.totalWeight / COARSEST + 1), coarseOf, scratch);
  const hasShrunk = coarse.count < STALLED * graph.count;
  if (hasShrunk) {
    const coarseSide = scratch.take(coarse.count);
    separate(coarse, coarseSide, separator, scratch);
    for (let v = 0; v < graph.count; v++) side[v] = coarseSide[coarseOf[v]];
  }
  scratch.top = top;
  return hasShrunk;
}

/** Replaces `best` if a separator grown from `seed` costs less than `least`. Returns the lower cost. */
function tryGrowing(graph: Graph, seed: i32, best: Out<i32>, least: f64, separator: Separator, scratch: Scratch): f64 {
  const side = scratch.filled(graph.count, 1);
  grow(graph, seed, side, scratch.take(graph.count));
  separator.adopt(graph, side);
  const cost = separator.cost > PROMISING * least ? Infinity : separator.refine();
  if (cost < least) best.copy(side, graph.count);
  scratch.top = side;
  return min(cost, least);
}

/** Grows side 0 into side 1, breadth first, until it is as heavy. The search's front is the separator. */
function grow(graph: Graph, seed: i32, side: Out<i32>, queue: Out<i32>): void {
  const colIdx = graph.colIdx;
  const weights = graph.weights;
  queue[0] = seed;
  side[seed] = SEPARATOR;
  let lead = graph.totalWeight - weights[seed];
  for (let head = 0, tail = 1; head < tail && lead > 0; head++) {
    const v = queue[head];
    side[v] = 0;
    lead -= weights[v];
    for (let k = graph.rowPtr[v], end = graph.rowPtr[v + 1]; k < end; k++) {
      const u = colIdx[k];
      if (side[u] !== 1) continue;
      side[u] = SEPARATOR;
      lead -= weights[u];
      queue[tail++] = u;
    }
  }
}
