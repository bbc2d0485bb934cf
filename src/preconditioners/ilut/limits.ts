// What an incomplete factorisation may cost, and its refusal when it would cost more.
import { VcycleError } from '../../errors.js';

export interface LuOptions {
  /** Entries of L and U below this fraction of their pivot are dropped. 0 drops none. */
  dropTolerance: number;
  /** The most entries in the factors, as a multiple of A's; the smallest are dropped to fit. Pivots always stay. */
  maxFill: number;
}

/** With their copies for the device, this many entries take about 1 GB. */
export const MAX_ENTRIES = 40_000_000;
/** The multiply-adds that such factors usually take. A 3D mesh with 20 million entries takes about half as many. */
const MAX_WORK = 1000 * MAX_ENTRIES;

export function checkCost(entries: number, work: number): void {
  if (entries > MAX_ENTRIES) throw tooLarge(`${MAX_ENTRIES} entries`);
  if (work > MAX_WORK) throw tooLarge(`${MAX_WORK} operations`);
}

const tooLarge = (limit: string): VcycleError =>
  new VcycleError(
    'too-large',
    `The ILUT factors would take more than ${limit}. Try a larger dropTolerance or a smaller maxFill.`,
  );
