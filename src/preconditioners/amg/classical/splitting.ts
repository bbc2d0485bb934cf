// The choice of coarse points (De Sterck, Yang and Heys 2006). Either method leaves every fine point
// that depends on anything within two strong couplings of a coarse one, which is interpolation's reach.
import { longestRow, type Pattern } from '../../../matrix/csr.js';
import { noise } from '../../../matrix/vectors.js';
import { inOrder, inParallel, once, rangeOf, rowsOf } from '../../../wasm/call.js';
import { copyOf, reserve, withScratch, zeros } from '../../../wasm/scope.js';
import { countIsolated, type Dependence, dependantsOf } from './strength.js';

export interface Splitting extends Dependence {
  readonly count: number;
  /** Each coarse point's number on the coarse level; NONE for the other points. */
  readonly coarse: Int32Array;
  /** How many points have no strong coupling. */
  readonly isolated: number;
}

/**
 * A row this many times the mean length is a hub, and is made coarse. If it were fine, each of its
 * neighbours would walk it in interpolation and in R A P. The rows of a mesh stay well below this.
 */
const HUB_RATIO = 16;

/** Decides some of the undecided points. Those that it leaves are fine. */
type Method = (A: Pattern, strong: Uint8Array, dependants: Pattern, state: Uint8Array) => void;

export const SPLITTINGS = { hmis, pmis } satisfies Record<string, Method>;

export function split(A: Pattern, { strong, skipped }: Dependence, method: Method): Splitting {
  return withScratch(() => {
    const { rows, rowPtr } = A;
    const [coarse, count] = [reserve(Int32Array, rows), zeros(Int32Array, 1)];
    const dependants = dependantsOf(A, strong);
    const state = zeros(Uint8Array, rows);
    inOrder('decideSkippedAndHubs', rangeOf(rows), A, dependants, skipped, (HUB_RATIO * rowPtr[rows]) / rows, state);
    method(A, strong, dependants, state);
    inOrder('numberCoarsePoints', rangeOf(rows), state, coarse, count);
    return { strong, skipped, count: count[0], coarse, isolated: countIsolated(A, strong, dependants) };
  });
}

/**
 * HMIS is Ruge and Stüben's first pass within each processor's rows, and PMIS between processors. The
 * host holds all rows, which leaves the first pass: the next coarse point is the one with the most
 * dependants, where a fine one counts twice and a coarse one not at all.
 */
function hmis(A: Pattern, strong: Uint8Array, dependants: Pattern, state: Uint8Array): void {
  const queue = bucketQueue(A.rows, 2 * longestRow(dependants));
  inOrder('queueUndecided', rangeOf(A.rows), dependants, state, queue);
  inOrder('weighDecided', rowsOf(A), A, strong, state, queue);
  inOrder('takeCoarsePoints', rowsOf(A), A, strong, dependants, state, queue);
}

/** An empty queue, as kernels/lib/classical/bucket-queue.ts lays it out. */
function bucketQueue(size: number, maxPriority: number): Int32Array {
  const words = reserve(Int32Array, 2 + 3 * (size + maxPriority + 1));
  once('clearBucketQueue', words, size, maxPriority);
  return words;
}

/** In each round, a point becomes coarse if it has more dependants than all its undecided neighbours. Noise breaks ties. */
function pmis(A: Pattern, strong: Uint8Array, dependants: Pattern, state: Uint8Array): void {
  const { rows, rowPtr } = A;
  const measure = copyOf(noise(rows));
  const [open, count, lostIn] = [reserve(Int32Array, rows), zeros(Int32Array, 1), zeros(Int32Array, rows)];
  inOrder('openContest', rangeOf(rows), dependants, measure, state, open, count);
  for (let round = 1; count[0] > 0; round++) {
    const contestants = rangeOf(count[0], (count[0] * rowPtr[rows]) / rows);
    inParallel('markLosers', contestants, A, strong, state, measure, open, round, lostIn);
    inOrder('makeWinnersCoarse', contestants, dependants, open, round, lostIn, state);
    inOrder('keepUndecided', contestants, state, open, count.fill(0));
  }
}
