// The choice of an order of elimination. It rests on counts alone, so it is the same on every machine.
import type { Pattern } from '../matrix/csr.js';
import { withScratch } from '../wasm/scope.js';
import type { CompressedGraph } from './compression.js';
import { type EliminationTree, eliminationTree } from './elimination-tree.js';
import { findHubs, withoutEdgesOf } from './hubs.js';
import { minimumDegree, visitBudget } from './minimum-degree.js';
import { dissectionVisits, nestedDissection } from './nested-dissection.js';

/** A vertex with over this many times sqrt(n) neighbours goes last, as each of them would cost a pass over its list. */
const DENSE_FACTOR = 10;
/** Dissection spares about half of the operations on a large mesh, and more on a solid one. */
const EXPECTED_SAVING = 0.5;
/** The dense kernels do about this many operations in the time that dissection takes over an edge in one round. */
const FLOPS_A_VISIT = 700;
/** Even on a solid mesh, dissection does not divide the operations by more than this. */
const BEST_GAIN = 10;

/**
 * Minimum degree, or nested dissection if it is likely to repay its time and does lead to fewer operations. It is not
 * tried where it has no hope of coming within `maxFlops`.
 */
export function fillOrdering(graph: CompressedGraph, maxFlops = Number.POSITIVE_INFINITY): EliminationTree {
  return withScratch(() => {
    const byDegree = eliminationTree(graph, degreeOrder(graph));
    if (byDegree.flops > BEST_GAIN * maxFlops) return byDegree;
    if (EXPECTED_SAVING * byDegree.flops < FLOPS_A_VISIT * dissectionVisits(graph.edges)) return byDegree;
    const dissected = eliminationTree(graph, withLast(denseOrCostly(graph.edges), graph, nestedDissection));
    return dissected.flops < byDegree.flops ? dissected : byDegree;
  });
}

/** Minimum degree, with the dense vertices last. */
export const degreeOrder = (graph: CompressedGraph): Int32Array => withLast(dense(graph.edges), graph, minimumDegree);

function dense({ rows, rowPtr }: Pattern): Uint8Array {
  const marked = new Uint8Array(rows);
  const mostNeighbours = DENSE_FACTOR * Math.sqrt(rows);
  for (let v = 0; v < rows; v++) if (rowPtr[v + 1] - rowPtr[v] > mostNeighbours) marked[v] = 1;
  return marked;
}

/** Hubs that are not dense, such as many wells, may together still use up minimum degree's visits. Then they count too. */
function denseOrCostly(edges: Pattern): Uint8Array {
  const { rows, rowPtr } = edges;
  const [isDense, isHub] = [dense(edges), findHubs(edges)];
  let visits = 0;
  for (let v = 0; v < rows; v++) if (isHub[v] && !isDense[v]) visits += (rowPtr[v + 1] - rowPtr[v]) ** 2;
  return visits > visitBudget(edges) ? isHub.map((hub, v) => hub | isDense[v]) : isDense;
}

/** Applies an ordering to the graph without its marked vertices, and puts those at the end. */
function withLast(marked: Uint8Array, graph: CompressedGraph, ordering: (graph: CompressedGraph) => Int32Array) {
  const order = ordering({ ...graph, edges: withoutEdgesOf(graph.edges, marked) });
  let to = 0;
  for (let k = 0; k < order.length; k++) if (!marked[order[k]]) order[to++] = order[k];
  for (let v = 0; v < order.length; v++) if (marked[v]) order[to++] = v;
  return order;
}
