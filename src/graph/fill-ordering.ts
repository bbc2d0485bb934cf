import type { CompressedGraph } from './compression.js';
import { type EliminationTree, eliminationTree } from './elimination-tree.js';
import { minimumDegree } from './minimum-degree.js';

export function fillOrdering(graph: CompressedGraph): EliminationTree {
  return eliminationTree(graph, minimumDegree(graph.edges).order);
}
