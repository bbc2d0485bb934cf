import { type Pattern, range } from '../matrix/csr.js';
import { groupBy } from '../matrix/groups.js';
import { adjacency, distances } from './adjacency.js';
import { colour } from './colouring.js';
import { findHubs, withoutEdgesOf } from './hubs.js';

/** Each gives the rows of a square pattern in the order in which they are taken. */
export const ORDERINGS = {
  'red-black': (A: Pattern): Int32Array => groupBy(colour(adjacency(A))).members,
  'red-black-spheres': (A: Pattern): Int32Array => {
    const graph = adjacency(A);
    // Through a hub everything is two steps away.
    const outwards = groupBy(distances(withoutEdgesOf(graph, findHubs(graph)))).members;
    const colours = colour(graph);
    return groupBy(outwards.map((i) => colours[i])).members.map((k) => outwards[k]);
  },
  natural: (A: Pattern): Int32Array => range(A.rows),
};
