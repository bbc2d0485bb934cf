// Unknowns that are eliminated together need only one vertex between them (Ashcraft 1995).
import type { Pattern } from '../matrix/csr.js';
import { type Groups, groupBy } from '../matrix/groups.js';
import { inOrder, inParallel, rangeOf, rowsOf } from '../wasm/call.js';
import { reserve, shorten, withScratch, zeros } from '../wasm/scope.js';

/** An undirected graph with no loops or repeated edges, and how many unknowns each vertex stands for. */
export interface CompressedGraph {
  readonly edges: Pattern;
  readonly weights: Int32Array;
}

export function unknownsIn({ weights }: CompressedGraph): number {
  let sum = 0;
  for (let v = 0; v < weights.length; v++) sum += weights[v];
  return sum;
}

export interface Grouping extends Groups {
  readonly groupOf: Int32Array;
}

export const grouping = (groupOf: Int32Array, count: number): Grouping => ({ groupOf, ...groupBy(groupOf, count) });

/** Groups the neighbours that have all their other neighbours in common, as a node's displacements do. */
export function indistinguishable(graph: Pattern): Grouping {
  return withScratch(() => {
    const [hashes, seenBy, groupOf] = [0, 1, 2].map(() => reserve(Int32Array, graph.rows).fill(-1));
    const count = zeros(Int32Array, 1);
    inParallel('hashNeighbourhoods', rowsOf(graph), graph, hashes);
    inOrder('groupIndistinguishable', rowsOf(graph), graph, hashes, seenBy, groupOf, count);
    return grouping(groupOf, count[0]);
  });
}

/** The graph with a vertex for each group. If none has two members, they must be in order. */
export function compress(graph: CompressedGraph, { groupOf, start, members }: Grouping): CompressedGraph {
  const { edges } = graph;
  const rows = start.length - 1;
  if (rows === edges.rows) return graph;
  return withScratch(() => {
    const [rowPtr, colIdx] = [zeros(Int32Array, rows + 1), reserve(Int32Array, edges.colIdx.length)];
    const seenBy = reserve(Int32Array, rows).fill(-1);
    inOrder('joinGroups', rangeOf(rows, colIdx.length), edges, groupOf, start, members, seenBy, rowPtr, colIdx);
    const weights = zeros(Int32Array, rows);
    for (let v = 0; v < edges.rows; v++) weights[groupOf[v]] += graph.weights[v];
    return { edges: { rows, cols: rows, rowPtr, colIdx: shorten(colIdx, rowPtr[rows]) }, weights };
  });
}

/** The members of the groups in `order`. */
export function expand(order: Int32Array, { start, members }: Grouping): Int32Array {
  const expanded = reserve(Int32Array, members.length);
  for (let k = 0, to = 0; k < order.length; k++)
    for (let m = start[order[k]]; m < start[order[k] + 1]; m++) expanded[to++] = members[m];
  return expanded;
}
