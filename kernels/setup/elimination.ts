// The choice of vertices to eliminate, as src/preconditioners/amg/smoothed/elimination.ts describes it.
import { In, Matrix, Out } from '../lib/arrays';

const KEPT: u8 = 1;
const ELIMINATED: u8 = 2;
const STRONG: u8 = 1;

/** `count[0]` gains 1 for each vertex that has one neighbour or two, and `count[1]` for each with more. In order. */
export function countByDegree(first: i32, last: i32, _thread: i32, A: Matrix, skipped: In<u8>, count: Out<i32>): void {
  let low = 0;
  let high = 0;
  for (let i = first; i < last; i++) {
    const isHigh = i32(A.rowPtr[i + 1] - A.rowPtr[i] > 3);
    high += isHigh;
    low += 1 - (isHigh | skipped[i]);
  }
  count.add(0, low);
  count.add(1, high);
}

/** A vertex with no role and at most `degree` neighbours is eliminated, and its neighbours are kept. In order. */
export function eliminateLowDegrees(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  skipped: In<u8>,
  degree: i32,
  roles: Out<u8>,
  count: Out<i32>,
): void {
  for (let i = first; i < last; i++) {
    const end = A.rowPtr[i + 1];
    if (roles[i] !== 0 || skipped[i] !== 0 || end - A.rowPtr[i] > degree + 1) continue;
    for (let k = A.rowPtr[i]; k < end; k++) {
      const j = A.colIdx[k];
      if (j === i || skipped[j] !== 0) continue;
      roles[j] = KEPT;
      roles[i] = ELIMINATED;
    }
    count.add(0, i32(roles[i] === ELIMINATED));
  }
}

/** Every other vertex is kept, unless it is skipped. */
export function keepTheRest(first: i32, last: i32, _thread: i32, skipped: In<u8>, roles: Out<u8>): void {
  for (let i = first; i < last; i++) if (roles[i] === 0 && skipped[i] === 0) roles[i] = KEPT;
}

/**
 * A sliver is a vertex that has a tight coupling of its diagonal's sign, with all those that it is tightly coupled to.
 * Its vertex with the largest diagonal is eliminated, unless another sliver keeps it. `count[0]` gains 1 for each vertex
 * that gets a role. In order.
 */
export function eliminateInSlivers(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  diagonal: In<f64>,
  skipped: In<u8>,
  tightness: f64,
  roles: Out<u8>,
  count: Out<i32>,
): void {
  for (let i = first; i < last; i++) {
    if (skipped[i] !== 0) continue;
    const end = A.rowPtr[i + 1];
    let isSliver = false;
    let middle = i;
    for (let k = A.rowPtr[i]; k < end; k++) {
      const j = A.colIdx[k];
      if (j === i || skipped[j] !== 0 || !isTight(A.values[k], diagonal[i], diagonal[j], tightness)) continue;
      if (A.values[k] / diagonal[i] > 0) isSliver = true;
      if (abs(diagonal[j]) > abs(diagonal[middle])) middle = j;
    }
    for (let k = A.rowPtr[i]; isSliver && k < end; k++) {
      const j = A.colIdx[k];
      if (skipped[j] !== 0 || !isTight(A.values[k], diagonal[i], diagonal[j], tightness)) continue;
      count.add(0, i32(roles[j] === 0));
      roles[j] = j === middle && roles[j] !== KEPT ? ELIMINATED : KEPT;
    }
  }
}

function isTight(coupling: f64, own: f64, other: f64, tightness: f64): bool {
  return (coupling / own) * (coupling / other) > tightness * tightness;
}

/** An eliminated vertex gets all its entries as edges, the diagonal too. No other edge touches a vertex with a role. */
export function markEliminatedEdges(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  skipped: In<u8>,
  roles: In<u8>,
  edges: Out<u8>,
): void {
  for (let i = first; i < last; i++) {
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
      const j = A.colIdx[k];
      if (roles[i] === ELIMINATED) edges[k] = skipped[j] === 0 ? STRONG : 0;
      else if ((roles[i] | roles[j]) !== 0) edges[k] = 0;
    }
  }
}
