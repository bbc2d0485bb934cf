// The choice of coarse points (De Sterck, Yang and Heys 2006). Either method leaves every fine point
// that depends on anything within two strong couplings of a coarse one, which is interpolation's reach.
import type { Pattern } from '../../../matrix/csr.js';
import { noise } from '../../../matrix/vectors.js';
import { NONE } from '../coarsening.js';
import { BucketQueue, EMPTY } from './bucket-queue.js';
import { type Dependence, dependantsOf } from './strength.js';

export interface Splitting extends Dependence {
  readonly count: number;
  /** Each coarse point's number on the coarse level; NONE for the other points. */
  readonly coarse: Int32Array;
}

const UNDECIDED = 0;
const FINE = 1;
const COARSE = 2;

/**
 * A row this many times the mean length is a hub, and is made coarse. If it were fine, each of its
 * neighbours would walk it in interpolation and in R A P. The rows of a mesh stay well below this.
 */
const HUB_RATIO = 16;

/** Decides some of the undecided points. Those that it leaves are fine. */
type Method = (A: Pattern, strong: Uint8Array, dependants: Pattern, state: Uint8Array) => void;

export const SPLITTINGS = { hmis, pmis } satisfies Record<string, Method>;

export function split(A: Pattern, { strong, skipped }: Dependence, method: Method): Splitting {
  const { rows, rowPtr } = A;
  const dependants = dependantsOf(A, strong);
  const state = new Uint8Array(rows);
  const hubLength = (HUB_RATIO * rowPtr[rows]) / rows;
  for (let i = 0; i < rows; i++) {
    if (skipped[i]) state[i] = FINE;
    else if (rowLength(A, i) > hubLength) makeCoarse(i, dependants, state);
  }
  method(A, strong, dependants, state);
  const coarse = new Int32Array(rows);
  let count = 0;
  for (let i = 0; i < rows; i++) coarse[i] = state[i] === COARSE ? count++ : NONE;
  return { strong, skipped, count, coarse };
}

const rowLength = ({ rowPtr }: Pattern, i: number): number => rowPtr[i + 1] - rowPtr[i];

function makeCoarse(i: number, { rowPtr, colIdx }: Pattern, state: Uint8Array): void {
  state[i] = COARSE;
  for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
    if (state[colIdx[k]] === UNDECIDED) state[colIdx[k]] = FINE;
  }
}

/**
 * HMIS is Ruge and Stüben's first pass within each processor's rows, and PMIS between processors. The
 * host holds all rows, which leaves the first pass: the next coarse point is the one with the most
 * dependants, where a fine one counts twice and a coarse one not at all.
 */
function hmis(A: Pattern, strong: Uint8Array, dependants: Pattern, state: Uint8Array): void {
  const { rows, rowPtr, colIdx } = A;
  const queue = queueByDependants(dependants, state);
  const changeDependencies = (i: number, step: number): void => {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      if (strong[k] && state[colIdx[k]] === UNDECIDED) queue.change(colIdx[k], step);
    }
  };
  for (let i = 0; i < rows; i++) if (state[i] !== UNDECIDED) changeDependencies(i, state[i] === FINE ? 1 : -1);
  for (let i = queue.first(); i !== EMPTY; i = queue.first()) {
    queue.remove(i);
    state[i] = COARSE;
    for (let k = dependants.rowPtr[i], end = dependants.rowPtr[i + 1]; k < end; k++) {
      const j = dependants.colIdx[k];
      if (state[j] !== UNDECIDED) continue;
      queue.remove(j);
      state[j] = FINE;
      changeDependencies(j, 1);
    }
    changeDependencies(i, -1);
  }
}

function queueByDependants(dependants: Pattern, state: Uint8Array): BucketQueue {
  let most = 0;
  for (let i = 0; i < state.length; i++) most = Math.max(most, rowLength(dependants, i));
  const queue = new BucketQueue(state.length, 2 * most);
  for (let i = 0; i < state.length; i++) if (state[i] === UNDECIDED) queue.add(i, rowLength(dependants, i));
  return queue;
}

/** In each round, a point becomes coarse if it has more dependants than all its undecided neighbours. Noise breaks ties. */
function pmis({ rows, rowPtr, colIdx }: Pattern, strong: Uint8Array, dependants: Pattern, state: Uint8Array): void {
  const measure = noise(rows);
  const open = new Int32Array(rows);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    measure[i] = rowLength(dependants, i) + measure[i] / 2;
    if (state[i] !== UNDECIDED) continue;
    if (rowLength(dependants, i) === 0) state[i] = FINE;
    else open[count++] = i;
  }
  const lostIn = new Int32Array(rows);
  for (let round = 1; count > 0; round++) {
    for (let m = 0; m < count; m++) {
      const i = open[m];
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        const j = colIdx[k];
        if (strong[k] && state[j] === UNDECIDED) lostIn[measure[i] < measure[j] ? i : j] = round;
      }
    }
    for (let m = 0; m < count; m++) if (lostIn[open[m]] !== round) makeCoarse(open[m], dependants, state);
    let left = 0;
    for (let m = 0; m < count; m++) if (state[open[m]] === UNDECIDED) open[left++] = open[m];
    count = left;
  }
}
