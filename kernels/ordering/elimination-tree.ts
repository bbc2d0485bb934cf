// The structure of a Cholesky factor, from a graph whose vertices are eliminated in `order`. Columns are numbered by
// their places in it, and each stands for as many unknowns as its vertex weighs.
import { In, Matrix, Out } from '../lib/arrays';

/** Each column's parent, or -1 (Liu 1986). `ancestor` holds shortcuts towards the roots. In order. */
export function growEliminationTree(
  first: i32,
  last: i32,
  _thread: i32,
  graph: Matrix,
  order: In<i32>,
  place: In<i32>,
  ancestor: Out<i32>,
  parent: Out<i32>,
): void {
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  for (let i = first; i < last; i++) {
    parent[i] = -1;
    ancestor[i] = i;
    for (let k = rowPtr[order[i]], end = rowPtr[order[i] + 1]; k < end; k++) {
      for (let j = place[colIdx[k]]; j < i; ) {
        const next = ancestor[j];
        ancestor[j] = i;
        if (next === j) parent[j] = i;
        j = next === j ? i : next;
      }
    }
  }
}

/**
 * Renumbers the columns of a forest so that each subtree is a run that ends in its root. `order`, `place` and `parent`
 * are rewritten, and `lowest` gets the start of each run. `scratch` has three entries for each column.
 */
export function postorderTree(
  n: i32,
  order: Out<i32>,
  place: Out<i32>,
  parent: Out<i32>,
  lowest: Out<i32>,
  scratch: Out<i32>,
): void {
  const oldParent = scratch;
  const renumbered = scratch.at(n);
  // First a subtree's size; then, once its root has a number, the end of the room that is left for its children.
  const room = scratch.at(2 * n);
  oldParent.copy(parent, n);
  room.clear(0, n);
  for (let j = 0; j < n; j++) {
    room.add(j, 1);
    if (parent[j] >= 0) room.add(parent[j], room[j]);
  }
  for (let j = n - 1, roomForRoots = n; j >= 0; j--) {
    const above = oldParent[j];
    const end = above < 0 ? roomForRoots : room[above];
    const start = end - room[j];
    if (above < 0) roomForRoots = start;
    else room[above] = start;
    room[j] = end - 1;
    renumbered[j] = end - 1;
    place[order[j]] = end - 1;
    lowest[end - 1] = start;
    parent[end - 1] = above < 0 ? -1 : renumbered[above];
  }
  for (let v = 0; v < n; v++) order[place[v]] = v;
}

/**
 * The weight of the rows below each column of a postordered tree (Gilbert, Ng and Peyton 1994). A row's entries form a
 * subtree, so its weight is added at that subtree's leaves, taken off where their paths meet, and summed upwards.
 * `below` starts at 0, `latest` at -1 and `ancestor` at 0, 1, 2... In order.
 */
export function countColumns(
  first: i32,
  last: i32,
  _thread: i32,
  graph: Matrix,
  weights: In<i32>,
  order: In<i32>,
  place: In<i32>,
  parent: In<i32>,
  lowest: In<i32>,
  latest: Out<i32>,
  ancestor: Out<i32>,
  below: Out<i32>,
): void {
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  for (let j = first; j < last; j++) {
    const v = order[j];
    let count = below[j];
    // Row j's own subtree ends here.
    if (latest[v] >= 0) count -= weights[v];
    for (let k = rowPtr[v], end = rowPtr[v + 1]; k < end; k++) {
      const row = colIdx[k];
      if (place[row] < j) continue;
      const previous = latest[row];
      latest[row] = j;
      if (previous >= lowest[j]) continue;
      count += weights[row];
      if (previous >= 0) below.add(rootOf(ancestor, previous), -weights[row]);
    }
    below[j] = count;
    if (parent[j] < 0) continue;
    ancestor[j] = parent[j];
    below.add(parent[j], count);
  }
}

/** Halves the path as it climbs. */
function rootOf(ancestor: Out<i32>, start: i32): i32 {
  let j = start;
  while (ancestor[j] !== j) {
    const next = ancestor[ancestor[j]];
    ancestor[j] = next;
    j = next;
  }
  return j;
}

/**
 * Appends each vertex's unknowns, from `firstUnknown[i]` on, to the rows of every supernode on the paths from its
 * neighbours up to its own. The lists thus come out sorted. `next` has their ends, and `latest` starts at -1. In order.
 */
export function listSupernodeRows(
  first: i32,
  last: i32,
  _thread: i32,
  graph: Matrix,
  order: In<i32>,
  firstUnknown: In<i32>,
  supernodeOf: In<i32>,
  parent: In<i32>,
  latest: Out<i32>,
  next: Out<i32>,
  rows: Out<i32>,
): void {
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  for (let i = first; i < last; i++) {
    const v = order[i];
    const own = supernodeOf[v];
    for (let k = rowPtr[v], end = rowPtr[v + 1]; k < end; k++) {
      for (let s = supernodeOf[colIdx[k]]; s < own && latest[s] !== i; s = parent[s]) {
        latest[s] = i;
        let to = next[s];
        for (let row = firstUnknown[i]; row < firstUnknown[i + 1]; row++) rows[to++] = row;
        next[s] = to;
      }
    }
  }
}
