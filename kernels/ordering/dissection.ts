// The rounds of a nested dissection, in place. A piece is a run of `vertices`, with the same run of `weights` and of the
// graph's rows, whose indices count from its start. `lengths` has its length there, negated if it is not to be cut.
import { In, Out } from '../lib/arrays';
import { bisect } from '../lib/ordering/bisection';
import { Graph, Scratch } from '../lib/ordering/graph';
import { SEPARATOR } from '../lib/ordering/separator';

/**
 * Replaces each piece that begins at one of `starts` by the components that a separator leaves, and then the separator.
 * Unless `cuts`, the separator is empty. `memory` has `roomARow` entries for each row and `roomAnEntry` for each entry.
 */
export function dissectPieces(
  first: i32,
  last: i32,
  _thread: i32,
  starts: In<i32>,
  cuts: bool,
  rowPtr: Out<i32>,
  colIdx: Out<i32>,
  ones: Out<i32>,
  weights: Out<i32>,
  vertices: Out<i32>,
  lengths: Out<i32>,
  memory: Out<i32>,
  roomARow: i32,
  roomAnEntry: i32,
): void {
  for (let piece = first; piece < last; piece++) {
    const start = starts[piece];
    const count = lengths[start];
    const room = roomARow * count + roomAnEntry * (rowPtr[start + count] - rowPtr[start]);
    const scratch = Scratch.over(memory.at(roomARow * start + roomAnEntry * rowPtr[start]), room);
    const graph = scratch.record<Graph>();
    graph.count = count;
    graph.rowPtr = rowPtr.at(start);
    graph.colIdx = colIdx;
    graph.weights = weights.at(start);
    graph.edgeWeights = ones.at(-rowPtr[start]);
    graph.totalWeight = 0;
    for (let v = 0; v < count; v++) graph.totalWeight += graph.weights[v];
    const side = scratch.filled(count, 0);
    if (!cuts || bisect(graph, side, scratch)) split(graph, side, vertices.at(start), lengths.at(start), scratch);
    else lengths[start] = -count;
  }
}

/** Renumbers each component breadth first, which keeps neighbours near each other in memory. */
function split(graph: Graph, side: In<i32>, vertices: Out<i32>, lengths: Out<i32>, scratch: Scratch): void {
  const count = graph.count;
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  const queue = scratch.take(count);
  const renumbered = scratch.filled(count, -1);
  const rowEnds = scratch.take(count);
  const neighbours = scratch.take(graph.entries);
  let tail = 0;
  let entries = 0;
  // The last vertex of a search lies far out, and so makes a good root for the next.
  for (let root = count - 1; root >= 0; root--) {
    if (side[root] === SEPARATOR || renumbered[root] >= 0) continue;
    const start = tail;
    renumbered[root] = 0;
    queue[tail++] = root;
    for (let head = start; head < tail; head++) {
      for (let k = rowPtr[queue[head]], end = rowPtr[queue[head] + 1]; k < end; k++) {
        const u = colIdx[k];
        if (side[u] === SEPARATOR) continue;
        if (renumbered[u] < 0) {
          renumbered[u] = tail - start;
          queue[tail++] = u;
        }
        neighbours[entries++] = renumbered[u];
      }
      rowEnds[head] = entries;
    }
    lengths[start] = tail - start;
  }
  // The piece's first and last offsets are shared with other threads, and stay as they are.
  for (let v = 0; v < min(tail, count - 1); v++) rowPtr[v + 1] = rowPtr[0] + rowEnds[v];
  colIdx.at(rowPtr[0]).copy(neighbours, entries);
  if (tail < count) lengths[tail] = tail - count;
  for (let v = 0; v < count; v++) if (side[v] === SEPARATOR) queue[tail++] = v;
  reorder(vertices, queue, count, renumbered);
  reorder(graph.weights, queue, count, renumbered);
}

function reorder(values: Out<i32>, order: In<i32>, count: i32, spare: Out<i32>): void {
  spare.copy(values, count);
  for (let k = 0; k < count; k++) values[k] = spare[order[k]];
}
