import { type Pattern, range } from '../matrix/csr.js';
import { groupBy } from '../matrix/groups.js';
import { distances } from './adjacency.js';
import { colour } from './colouring.js';

/** Each gives the vertices of an undirected graph in the order in which they are taken. */
export const ORDERINGS = {
  'red-black': (graph: Pattern): Int32Array => groupBy(colour(graph)).members,
  'red-black-spheres': (graph: Pattern): Int32Array => {
    const outwards = groupBy(distances(graph)).members;
    const colours = colour(graph);
    return groupBy(outwards.map((i) => colours[i])).members.map((k) => outwards[k]);
  },
  natural: (graph: Pattern): Int32Array => range(graph.rows),
};

/** Each vertex's place in `sequence`. */
export function placesIn(sequence: Int32Array): Int32Array {
  const places = new Int32Array(sequence.length);
  for (let k = 0; k < sequence.length; k++) places[sequence[k]] = k;
  return places;
}
