import type { Pattern } from '../matrix/csr.js';
import { groupBy } from '../matrix/groups.js';
import { inParallel, rowsOf } from '../wasm/call.js';
import { pin, reserve, withScratch, zeros } from '../wasm/scope.js';
import { distances } from './adjacency.js';
import { findHubs, withoutEdgesOf } from './hubs.js';

/**
 * Colours 0, 1, ... such that neighbours in an undirected graph differ. Hubs get the last colours, since eliminating
 * one couples all its later neighbours to each other. Apart from them, a bipartite graph gets two.
 */
export function colour(graph: Pattern): Int32Array {
  const hubs = findHubs(graph);
  const colours = colourAlike(withoutEdgesOf(graph, hubs));
  if (!hubs.includes(1)) return colours;
  const ordinary = hubs.map((isHub) => 1 - isHub);
  const firstUnused = colours.reduce((highest, c) => Math.max(highest, c)) + 1;
  // The hubs' own graph may have hubs, as where many wells feed one manifold.
  const amongHubs = colour(withoutEdgesOf(graph, ordinary));
  return colours.map((c, i) => (hubs[i] ? firstUnused + amongHubs[i] : c));
}

function colourAlike(graph: Pattern): Int32Array {
  return withScratch(() => {
    pin(graph);
    const [parities, clashes] = [reserve(Int32Array, graph.rows), zeros(Uint8Array, 1)];
    inParallel('colourByParity', rowsOf(graph), graph, distances(graph), parities, clashes);
    return clashes[0] ? colourGreedily(graph) : parities;
  });
}

/** Highest degree first, each vertex takes the lowest colour that no neighbour has (Welsh and Powell 1967). */
function colourGreedily({ rows, rowPtr, colIdx }: Pattern): Int32Array {
  const spareDegrees = rowPtr.subarray(1).map((end, i) => rows - 1 - (end - rowPtr[i]));
  const colours = new Int32Array(rows).fill(rows);
  const takenBeside = new Int32Array(rows + 1).fill(-1);
  for (const i of groupBy(spareDegrees).members) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) takenBeside[colours[colIdx[k]]] = i;
    colours[i] = 0;
    while (takenBeside[colours[i]] === i) colours[i]++;
  }
  return colours;
}
