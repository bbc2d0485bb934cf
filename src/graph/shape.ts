// Measures of a pattern's shape, from which the cost of a solve can be foretold.
import type { Pattern } from '../matrix/csr.js';
import { findHubs } from './hubs.js';

/** Whether no entry lies more than `width` places from the diagonal. Rows must be sorted. */
export function isBanded({ rows, rowPtr, colIdx }: Pattern, width: number): boolean {
  for (let i = 0; i < rows; i++) {
    const first = rowPtr[i];
    const last = rowPtr[i + 1] - 1;
    if (first <= last && (i - colIdx[first] > width || colIdx[last] - i > width)) return false;
  }
  return true;
}

/**
 * The most levels of a breadth-first search of any part: between half the diameter and all of it. Paths through hubs
 * are left out, since one well that touches every cell of a mesh does not bring the cells any closer.
 */
export function depthOf(graph: Pattern): number {
  const depth = depths.get(graph) ?? searchAllParts(graph);
  depths.set(graph, depth);
  return depth;
}

const depths = new WeakMap<Pattern, number>();

function searchAllParts(graph: Pattern): number {
  const { rows, rowPtr, colIdx } = graph;
  const isReached = findHubs(graph);
  const queue = new Int32Array(rows);
  let [depth, head, end] = [0, 0, 0];
  for (let root = 0; root < rows; root++) {
    if (isReached[root]) continue;
    isReached[root] = 1;
    queue[end++] = root;
    for (let level = 1; head < end; level++) {
      depth = Math.max(depth, level);
      for (const endOfLevel = end; head < endOfLevel; head++) {
        for (let k = rowPtr[queue[head]], stop = rowPtr[queue[head] + 1]; k < stop; k++) {
          if (isReached[colIdx[k]]) continue;
          isReached[colIdx[k]] = 1;
          queue[end++] = colIdx[k];
        }
      }
    }
  }
  return depth;
}
