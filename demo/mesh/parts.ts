import { next, previous, type Triangulation } from './intrinsic.js';

export interface Parts {
  /** One vertex of each connected part. */
  roots: number[];
  /** The root of each vertex's part. */
  rootOf: Int32Array;
  /** No two points of one part are further apart than this, along the surface. */
  span: number;
}

/** Finds the connected parts by breadth-first search. */
export function partsOf({ vertices, lengths }: Triangulation, count: number): Parts {
  const sidesFrom = Array.from({ length: count }, (): number[] => []);
  for (const [side, vertex] of vertices.entries()) sidesFrom[vertex].push(side);
  const roots: number[] = [];
  const rootOf = new Int32Array(count).fill(-1);
  const pathLength = new Float64Array(count);
  for (let root = 0; root < count; root++) {
    if (rootOf[root] >= 0) continue;
    roots.push(root);
    rootOf[root] = root;
    const queue = [root];
    const reach = (vertex: number, length: number): void => {
      if (rootOf[vertex] >= 0) return;
      [rootOf[vertex], pathLength[vertex]] = [root, length];
      queue.push(vertex);
    };
    for (const vertex of queue) {
      for (const side of sidesFrom[vertex]) {
        reach(vertices[next(side)], pathLength[vertex] + lengths[side]);
        reach(vertices[previous(side)], pathLength[vertex] + lengths[previous(side)]);
      }
    }
  }
  return { roots, rootOf, span: 2 * pathLength.reduce((longest, length) => Math.max(longest, length)) };
}
