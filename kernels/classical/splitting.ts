// The choice of coarse points, as src/preconditioners/amg/classical/splitting.ts describes it. Row j of `dependants`
// lists the points that depend strongly on j. All of these run in order, unless they say otherwise.
import { In, Matrix, Out } from '../lib/arrays';
import { BucketQueue, EMPTY } from '../lib/classical/bucket-queue';
import { NONE, rowLength } from '../lib/classical/points';

const UNDECIDED: u8 = 0;
const FINE: u8 = 1;
const COARSE: u8 = 2;

function makeCoarse(i: i32, dependants: Matrix, state: Out<u8>): void {
  const colIdx = dependants.colIdx;
  state[i] = COARSE;
  for (let k = dependants.rowPtr[i], end = dependants.rowPtr[i + 1]; k < end; k++) {
    if (state[colIdx[k]] === UNDECIDED) state[colIdx[k]] = FINE;
  }
}

/** Skipped points become fine, and those with rows longer than `hubLength` coarse. `state` begins as zeros. */
export function decideSkippedAndHubs(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  dependants: Matrix,
  skipped: In<u8>,
  hubLength: f64,
  state: Out<u8>,
): void {
  for (let i = first; i < last; i++) {
    if (skipped[i] !== 0) state[i] = FINE;
    else if (f64(rowLength(A, i)) > hubLength) makeCoarse(i, dependants, state);
  }
}

/** Numbers the coarse points from `count[0]` on, and gives the others NONE. */
export function numberCoarsePoints(
  first: i32,
  last: i32,
  _thread: i32,
  state: In<u8>,
  coarse: Out<i32>,
  count: Out<i32>,
): void {
  let next = count[0];
  for (let i = first; i < last; i++) coarse[i] = state[i] === COARSE ? next++ : NONE;
  count[0] = next;
}

export function clearBucketQueue(words: Out<i32>, size: i32, maxPriority: i32): void {
  BucketQueue.in(words).clear(size, maxPriority);
}

/** Queues each undecided point by its number of dependants. */
export function queueUndecided(
  first: i32,
  last: i32,
  _thread: i32,
  dependants: Matrix,
  state: In<u8>,
  words: Out<i32>,
): void {
  const queue = BucketQueue.in(words);
  for (let i = first; i < last; i++) if (state[i] === UNDECIDED) queue.add(i, rowLength(dependants, i));
}

/** Changes the priority of each undecided point on which i depends. */
function changeDependencies(i: i32, step: i32, A: Matrix, strong: In<u8>, state: In<u8>, queue: BucketQueue): void {
  const colIdx = A.colIdx;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    if (strong[k] !== 0 && state[colIdx[k]] === UNDECIDED) queue.change(colIdx[k], step);
  }
}

/** Makes the dependants that are already fine count twice, and those that are coarse not at all. */
export function weighDecided(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  strong: In<u8>,
  state: In<u8>,
  words: Out<i32>,
): void {
  const queue = BucketQueue.in(words);
  for (let i = first; i < last; i++) {
    if (state[i] !== UNDECIDED) changeDependencies(i, state[i] === FINE ? 1 : -1, A, strong, state, queue);
  }
}

/** Makes the queue's first point coarse and its dependants fine. The range counts such turns, not points. */
export function takeCoarsePoints(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  strong: In<u8>,
  dependants: Matrix,
  state: Out<u8>,
  words: Out<i32>,
): void {
  const queue = BucketQueue.in(words);
  for (let turn = first; turn < last; turn++) {
    const i = queue.first();
    if (i === EMPTY) return;
    queue.remove(i);
    state[i] = COARSE;
    for (let k = dependants.rowPtr[i], end = dependants.rowPtr[i + 1]; k < end; k++) {
      const j = dependants.colIdx[k];
      if (state[j] !== UNDECIDED) continue;
      queue.remove(j);
      state[j] = FINE;
      changeDependencies(j, 1, A, strong, state, queue);
    }
    changeDependencies(i, -1, A, strong, state, queue);
  }
}

/**
 * Turns noise in (-1, 1) into the measure of PMIS. An undecided point with no dependants becomes fine, and the others
 * are appended to `open`, whose length is `count[0]`.
 */
export function openContest(
  first: i32,
  last: i32,
  _thread: i32,
  dependants: Matrix,
  measure: Out<f64>,
  state: Out<u8>,
  open: Out<i32>,
  count: Out<i32>,
): void {
  let length = count[0];
  for (let i = first; i < last; i++) {
    measure[i] = f64(rowLength(dependants, i)) + measure[i] / 2;
    if (state[i] !== UNDECIDED) continue;
    if (rowLength(dependants, i) === 0) state[i] = FINE;
    else open[length++] = i;
  }
  count[0] = length;
}

/** Of two coupled open points, the one with the lower measure loses. Threads may share it: all write the same. */
export function markLosers(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  strong: In<u8>,
  state: In<u8>,
  measure: In<f64>,
  open: In<i32>,
  round: i32,
  lostIn: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let m = first; m < last; m++) {
    const i = open[m];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      if (strong[k] !== 0 && state[j] === UNDECIDED) lostIn[measure[i] < measure[j] ? i : j] = round;
    }
  }
}

export function makeWinnersCoarse(
  first: i32,
  last: i32,
  _thread: i32,
  dependants: Matrix,
  open: In<i32>,
  round: i32,
  lostIn: In<i32>,
  state: Out<u8>,
): void {
  for (let m = first; m < last; m++) if (lostIn[open[m]] !== round) makeCoarse(open[m], dependants, state);
}

/** Moves the points of `open` that are still undecided to its front, and counts them in `count[0]`. */
export function keepUndecided(
  first: i32,
  last: i32,
  _thread: i32,
  state: In<u8>,
  open: Out<i32>,
  count: Out<i32>,
): void {
  let length = count[0];
  for (let m = first; m < last; m++) if (state[open[m]] === UNDECIDED) open[length++] = open[m];
  count[0] = length;
}
