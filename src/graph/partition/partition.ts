// Multilevel partitioning (Karypis and Kumar 1998): contract the graph, split the small one, refine on the way up.
import { csr, type Pattern } from '../../matrix/csr.js';
import { components } from '../components.js';
import { bisectRecursively } from './bisection.js';
import { reconnect, refine } from './refinement.js';
import { contract, STALLED, type WeightedGraph } from './weighted.js';

/** The graph that is split keeps about this many vertices for each part, enough to balance them. */
const VERTICES_A_PART = 64;

/** Each vertex's part, for an undirected graph. Parts are balanced, have a small cut, and are connected if it is. */
export function partition(graph: Pattern, parts: number): Int32Array {
  const edges = csr(graph, new Float64Array(graph.colIdx.length).fill(1));
  // The pieces of a disconnected graph must be shared out, so there balance goes first.
  const connected = components(edges, new Int32Array(0)).count === 1;
  const maxWeight = Math.ceil((2 * graph.rows) / (VERTICES_A_PART * parts));

  function split(level: WeightedGraph, finest: boolean): Int32Array {
    const next = level.edges.rows > VERTICES_A_PART * parts ? contract(level, maxWeight) : undefined;
    const below = next && next.coarse.edges.rows < STALLED * level.edges.rows ? split(next.coarse, false) : undefined;
    const owner = next && below ? next.map.map((vertex) => below[vertex]) : bisectRecursively(level, parts);
    if (connected && !below) reconnect(level, owner, parts);
    refine(level, owner, parts);
    if (connected && finest) reconnect(level, owner, parts);
    return owner;
  }

  return split({ edges, weights: new Int32Array(graph.rows).fill(1) }, true);
}
