import { type Pattern, range } from '../../matrix/csr.js';
import type { Components } from '../components.js';
import { contract, insideParts, STALLED } from './weighted.js';

/** Cuts the parts of an undirected graph into connected pieces, at most about `wanted` in all. */
export function piecesOf(graph: Pattern, owner: Int32Array, wanted: number): Components {
  let level = { edges: insideParts(graph, owner), weights: new Int32Array(graph.rows).fill(1) as Int32Array };
  let of = range(graph.rows);
  for (let before = Number.POSITIVE_INFINITY; level.edges.rows > wanted && level.edges.rows < STALLED * before; ) {
    before = level.edges.rows;
    const { coarse, map } = contract(level, graph.rows);
    of = of.map((vertex) => map[vertex]);
    level = coarse;
  }
  return { count: level.edges.rows, of };
}
