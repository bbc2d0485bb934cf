// Graphs as lists of neighbours. They share no code with the library, which they judge.
import { edge, fromEntries, randomBlocks } from './matrices.js';
import { randomIntegers } from './random.js';
import { upTo } from './systems.js';

export const ascending = (numbers) => [...numbers].sort((a, b) => a - b);
export const columnsOf = ({ rowPtr, colIdx }, i) => [...colIdx.subarray(rowPtr[i], rowPtr[i + 1])];

/** An unsymmetric pattern with empty rows and missing diagonals. Some seeds give one in many pieces. */
export const randomPattern = (seed) =>
  randomBlocks({ rows: 1 + 9 * (seed - 1), length: (_row, random) => random(3 + 2 * (seed % 4)), seed });

export function neighboursOf(A) {
  const sets = upTo(A.rows).map(() => new Set());
  for (const i of upTo(A.rows)) {
    for (const j of columnsOf(A, i).filter((column) => column !== i)) {
      sets[i].add(j);
      sets[j].add(i);
    }
  }
  return sets.map((set) => [...set]);
}

/** The distance of each vertex that can be reached from the roots through vertices that are `allowed`. */
export function distancesFrom(neighbours, roots, allowed = (_vertex) => true) {
  const distance = new Map(roots.map((root) => [root, 0]));
  for (const [i, far] of distance)
    for (const j of neighbours[i]) if (!distance.has(j) && allowed(j)) distance.set(j, far + 1);
  return distance;
}

/** The singular Laplacian of a graph, from its edges. */
export const laplacianOf = (vertices, edges) =>
  fromEntries(
    vertices,
    edges.flatMap(([i, j]) => (i === j ? [] : edge(i, j))),
  );

/** Edges of a graph with hubs: each new vertex is tied to `degreeOf(vertex)` others, in proportion to their degrees. */
export function grownEdges(vertices, degreeOf) {
  const [random, edges] = [randomIntegers(7), [[0, 1]]];
  for (let i = 2; i < vertices; i++) {
    const before = edges.length;
    for (let k = 0; k < degreeOf(i); k++) edges.push([i, edges[random(before)][random(2)]]);
  }
  return edges;
}

/** Edges of a ring with `chords` more between random vertices. */
export function ringEdges(vertices, chords) {
  const random = randomIntegers(11);
  return upTo(vertices + chords).map((i) =>
    i < vertices ? [i, (i + 1) % vertices] : [random(vertices), random(vertices)],
  );
}
