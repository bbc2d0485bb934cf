import type { Pattern } from '../matrix/csr.js';

/**
 * A hub, such as a well or a circuit's ground, has this many times the mean number of neighbours. The vertices of a
 * mesh, even a poor one, stay within about four times the mean.
 */
const HUB_RATIO = 8;

/** Whether a matrix has a hub among its rows, given the length of its longest. */
export const hasHubs = ({ rows, colIdx }: Pattern, longestRow: number): boolean =>
  longestRow * rows > HUB_RATIO * colIdx.length;

/** 1 for each hub of an undirected graph. Vertices with no neighbours, such as Dirichlet rows, do not lower the mean. */
export function findHubs({ rows, rowPtr }: Pattern): Uint8Array {
  let connected = 0;
  for (let i = 0; i < rows; i++) if (rowPtr[i + 1] > rowPtr[i]) connected++;
  const hubDegree = (HUB_RATIO * rowPtr[rows]) / connected;
  const hubs = new Uint8Array(rows);
  for (let i = 0; i < rows; i++) if (rowPtr[i + 1] - rowPtr[i] > hubDegree) hubs[i] = 1;
  return hubs;
}

/** The same vertices, without the edges of those that are marked. */
export function withoutEdgesOf(graph: Pattern, marked: Uint8Array): Pattern {
  if (!marked.includes(1)) return graph;
  const { rows, cols } = graph;
  const rowPtr = new Int32Array(rows + 1);
  const colIdx = new Int32Array(graph.colIdx.length);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    for (let k = graph.rowPtr[i]; !marked[i] && k < graph.rowPtr[i + 1]; k++) {
      if (!marked[graph.colIdx[k]]) colIdx[count++] = graph.colIdx[k];
    }
    rowPtr[i + 1] = count;
  }
  return { rows, cols, rowPtr, colIdx: colIdx.subarray(0, count) };
}
