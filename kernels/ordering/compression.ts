// Graphs whose vertices stand for groups of another's.
import { In, Matrix, Out } from '../lib/arrays';

/** A hash of each vertex's neighbours and itself, in any order. */
export function hashNeighbourhoods(first: i32, last: i32, _thread: i32, graph: Matrix, hashes: Out<i32>): void {
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  for (let v = first; v < last; v++) {
    let hash = scramble(v);
    for (let k = rowPtr[v], end = rowPtr[v + 1]; k < end; k++) hash += scramble(colIdx[k]);
    hashes[v] = hash;
  }
}

function scramble(v: i32): i32 {
  const product = v * 0x2c1b3c6d;
  return product ^ (product >>> 15);
}

/**
 * Gives neighbours that have all other neighbours in common one group, and counts the groups in `count[0]`. `groupOf`
 * and `seenBy` start at -1. In order.
 */
export function groupIndistinguishable(
  first: i32,
  last: i32,
  _thread: i32,
  graph: Matrix,
  hashes: In<i32>,
  seenBy: Out<i32>,
  groupOf: Out<i32>,
  count: Out<i32>,
): void {
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  for (let v = first; v < last; v++) {
    if (groupOf[v] >= 0) continue;
    groupOf[v] = count[0];
    count.add(0, 1);
    const start = rowPtr[v];
    const end = rowPtr[v + 1];
    for (let k = start; k < end; k++) {
      const u = colIdx[k];
      if (hashes[u] !== hashes[v] || groupOf[u] >= 0 || rowPtr[u + 1] - rowPtr[u] !== end - start) continue;
      if (seenBy[v] !== v) for (let m = start; m < end; m++) seenBy[colIdx[m]] = v;
      seenBy[v] = v;
      let shared = rowPtr[u];
      while (shared < rowPtr[u + 1] && seenBy[colIdx[shared]] === v) shared++;
      if (shared === rowPtr[u + 1]) groupOf[u] = groupOf[v];
    }
  }
}

/** Lists the other groups that each group's members have neighbours in. `seenBy` starts at -1. In order. */
export function joinGroups(
  first: i32,
  last: i32,
  _thread: i32,
  graph: Matrix,
  groupOf: In<i32>,
  memberPtr: In<i32>,
  members: In<i32>,
  seenBy: Out<i32>,
  rowPtr: Out<i32>,
  colIdx: Out<i32>,
): void {
  const neighbours = graph.colIdx;
  for (let group = first; group < last; group++) {
    let to = rowPtr[group];
    seenBy[group] = group;
    for (let m = memberPtr[group]; m < memberPtr[group + 1]; m++) {
      for (let k = graph.rowPtr[members[m]], end = graph.rowPtr[members[m] + 1]; k < end; k++) {
        const other = groupOf[neighbours[k]];
        if (seenBy[other] === group) continue;
        seenBy[other] = group;
        colIdx[to++] = other;
      }
    }
    rowPtr[group + 1] = to;
  }
}
