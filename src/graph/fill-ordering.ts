// The choice of an order of elimination. It rests on counts alone, so it is the same on every machine.
import { withScratch } from '../wasm/scope.js';
import type { CompressedGraph } from './compression.js';
import { type EliminationTree, eliminationTree } from './elimination-tree.js';
import { withoutEdgesOf } from './hubs.js';
import { minimumDegree } from './minimum-degree.js';
import { dissectionVisits, nestedDissection } from './nested-dissection.js';

/** A vertex with over this many times sqrt(n) neighbours goes last, as each of them would cost a pass over its list. */
const DENSE_FACTOR = 10;
/** Dissection spares about half of the operations on a large mesh, and more on a solid one. */
const EXPECTED_SAVING = 0.5;
/** The dense kernels do about this many operations in the time that dissection takes over an edge in one round. */
const FLOPS_A_VISIT = 700;

/** Minimum degree, or nested dissection if it is likely to repay its time and does lead to fewer operations. */
export function fillOrdering(graph: CompressedGraph): EliminationTree {
  return withScratch(() => {
    const byDegree = eliminationTree(graph, withDenseLast(graph, minimumDegree));
    if (EXPECTED_SAVING * byDegree.flops < FLOPS_A_VISIT * dissectionVisits(graph.edges)) return byDegree;
    const dissected = eliminationTree(graph, withDenseLast(graph, nestedDissection));
    return dissected.flops < byDegree.flops ? dissected : byDegree;
  });
}

/** Applies an ordering to the graph without its dense vertices, and puts those at the end. */
export function withDenseLast(graph: CompressedGraph, ordering: (graph: CompressedGraph) => Int32Array): Int32Array {
  const { rows, rowPtr } = graph.edges;
  const dense = new Uint8Array(rows);
  const mostNeighbours = DENSE_FACTOR * Math.sqrt(rows);
  for (let v = 0; v < rows; v++) if (rowPtr[v + 1] - rowPtr[v] > mostNeighbours) dense[v] = 1;
  if (!dense.includes(1)) return ordering(graph);
  const order = ordering({ ...graph, edges: withoutEdgesOf(graph.edges, dense) });
  let to = 0;
  for (let k = 0; k < order.length; k++) if (!dense[order[k]]) order[to++] = order[k];
  for (let v = 0; v < rows; v++) if (dense[v]) order[to++] = v;
  return order;
}
