// Graphs as lists of neighbours. They share no code with the library, which they judge.
import { randomBlocks } from './matrices.js';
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
