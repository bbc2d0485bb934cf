// Undirected graphs, and the orders in which their vertices can be taken.
import { In, Matrix, Out } from '../lib/arrays';

/**
 * Marks each entry (i, j) that has no entry (j, i), and adds each vertex's degree to `degrees`. `cursors` starts as
 * A's `rowPtr`: rows are met in order, so a cursor in each finds the mirror entries. In order.
 */
export function countNeighbours(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  cursors: Out<i32>,
  unmirrored: Out<u8>,
  degrees: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let i = first; i < last; i++) {
    let degree = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      if (j === i) continue;
      degree++;
      const mirrorEnd = rowPtr[j + 1];
      let mirror = cursors[j];
      while (mirror < mirrorEnd && colIdx[mirror] < i) mirror++;
      const isMirrored = mirror < mirrorEnd && colIdx[mirror] === i;
      cursors[j] = mirror + i32(isMirrored);
      if (isMirrored) continue;
      unmirrored[k] = 1;
      degrees.add(j, 1);
    }
    degrees.add(i, degree);
  }
}

/** Appends each vertex's neighbours to its list, which `next` has the end of. In order. */
export function listNeighbours(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  unmirrored: In<u8>,
  next: Out<i32>,
  neighbours: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let i = first; i < last; i++) {
    let to = next[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      if (j !== i) neighbours[to++] = j;
      if (!unmirrored[k]) continue;
      neighbours[next[j]] = i;
      next.add(j, 1);
    }
    next[i] = to;
  }
}

/**
 * Steps `first` to `last` of a breadth-first search, which starts again at the lowest vertex left when the queue is
 * empty. `distances` starts at -1. `progress` has the queue's length and the latest root. In order.
 */
export function searchBreadthFirst(
  first: i32,
  last: i32,
  _thread: i32,
  graph: Matrix,
  queue: Out<i32>,
  progress: Out<i32>,
  distances: Out<i32>,
): void {
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  let tail = progress[0];
  let root = progress[1];
  for (let head = first; head < last; head++) {
    if (head === tail) {
      while (distances[root] >= 0) root++;
      distances[root] = 0;
      queue[tail++] = root;
    }
    const i = queue[head];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      if (distances[j] >= 0) continue;
      distances[j] = distances[i] + 1;
      queue[tail++] = j;
    }
  }
  progress[0] = tail;
  progress[1] = root;
}

/** Colours vertices by the parity of their distances. `clashes[0]` becomes 1 if two neighbours are alike. */
export function colourByParity(
  first: i32,
  last: i32,
  _thread: i32,
  graph: Matrix,
  distances: In<i32>,
  colours: Out<i32>,
  clashes: Out<u8>,
): void {
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  for (let i = first; i < last && !clashes[0]; i++) {
    const parity = distances[i] & 1;
    colours[i] = parity;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++)
      if ((distances[colIdx[k]] & 1) === parity) clashes[0] = 1;
  }
}

/** Puts each row one level after its highest neighbour, and raises `depth[0]` to the count of levels. In order. */
export function assignLevels(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  sequence: In<i32>,
  levels: Out<i32>,
  depth: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  let count = depth[0];
  for (let next = first; next < last; next++) {
    const i = sequence[next];
    let latest = -1;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) latest = max(latest, levels[colIdx[k]]);
    levels[i] = latest + 1;
    count = max(count, latest + 2);
  }
  depth[0] = count;
}
