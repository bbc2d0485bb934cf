// Whether neighbours in a graph are near each other in memory, and a numbering in which they are.
import type { Pattern } from '../matrix/csr.js';

const SAMPLES = 64;
const ROWS_A_SAMPLE = 128;
/** Sixteen f32 values share a cache line. */
const LINE_BITS = 4;

/** The cache lines of x that runs of rows touch, over their entries: near 0.05 on a grid, near 1 once it is shuffled. */
export function scatter({ rows, rowPtr, colIdx }: Pattern): number {
  let lines = 0;
  let entries = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    const first = Math.floor((sample * rows) / SAMPLES);
    const columns = colIdx.subarray(rowPtr[first], rowPtr[Math.min(first + ROWS_A_SAMPLE, rows)]);
    lines += new Set(columns.map((j) => j >> LINE_BITS)).size;
    entries += columns.length;
  }
  return lines / entries || 0;
}

/** The vertices breadth first, from the far end of each component (Cuthill and McKee 1969; George and Liu 1979). */
export function breadthFirst(graph: Pattern): Int32Array {
  const order = new Int32Array(graph.rows);
  const visits = new Uint8Array(graph.rows);
  for (let root = 0, count = 0; root < graph.rows; root++) {
    if (visits[root] === 0) {
      const far = order[visit(graph, root, order, count, visits, 1) - 1];
      count = visit(graph, far, order, count, visits, 2);
    }
    // Where edges are one-way, the far end may not lead back.
    if (visits[root] === 1) count = visit(graph, root, order, count, visits, 2);
  }
  return order;
}

/** Appends to `order`, from `start` on, the vertices that `root` reaches and that lack `mark`. Returns the new end. */
function visit(
  { rowPtr, colIdx }: Pattern,
  root: number,
  order: Int32Array,
  start: number,
  visits: Uint8Array,
  mark: number,
): number {
  let end = start;
  order[end++] = root;
  visits[root] = mark;
  for (let head = start; head < end; head++) {
    for (let k = rowPtr[order[head]], stop = rowPtr[order[head] + 1]; k < stop; k++) {
      if (visits[colIdx[k]] >= mark) continue;
      visits[colIdx[k]] = mark;
      order[end++] = colIdx[k];
    }
  }
  return end;
}
