// What a factorisation may cost, and its refusal when it would cost more.
import { VcycleError } from '../../errors.js';
import type { LuAnalysis } from './analysis.js';

export interface LuOptions {
  /** Entries of L and U below this fraction of their pivot are dropped. 0 drops none. */
  dropTolerance: number;
  /** The most entries in the factors, as a multiple of A's; the smallest are dropped to fit. Pivots always stay. */
  maxFill: number;
  /** With more entries than this in all, or more work than such factors usually take, A is refused as too large. */
  maxEntries: number;
}

/** The multiply-adds allowed for each of `maxEntries`. A 3D mesh with 20 million entries takes about half as many. */
const WORK_PER_ENTRY = 1000;
/** Offsets are 32-bit integers. */
const MAX_INDEX = 2 ** 31 - 1;
/** By how much the forecast may be taken to overshoot for a pattern with no symmetry at all. */
const MAX_OVERESTIMATE = 10;

export const isExact = ({ dropTolerance, maxFill }: LuOptions): boolean =>
  dropTolerance === 0 && maxFill === Number.POSITIVE_INFINITY;

/** Refuses exact factors that are sure, or all but sure, to pass the limits. */
export function checkForecast({ entries, work, symmetry }: LuAnalysis, options: LuOptions): void {
  const doubt = MAX_OVERESTIMATE ** (1 - symmetry);
  checkCost(entries / doubt, work / doubt ** 2, options);
}

export function checkCost(entries: number, work: number, options: LuOptions): void {
  const maxEntries = Math.min(options.maxEntries, MAX_INDEX);
  if (entries > maxEntries) throw tooLarge(`${maxEntries} entries`, options);
  if (work > WORK_PER_ENTRY * maxEntries) throw tooLarge(`${WORK_PER_ENTRY * maxEntries} operations`, options);
}

function tooLarge(limit: string, options: LuOptions): VcycleError {
  const message = isExact(options)
    ? `The LU factors would take more than ${limit}. Try { type: 'ilut' }, which drops small entries, or 'amg'.`
    : `The ILUT factors would take more than ${limit}. Try a larger dropTolerance, a smaller maxFill, or 'amg'.`;
  return new VcycleError('too-large', message);
}
