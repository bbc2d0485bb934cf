// Packs a scalar matrix for the CPU. kernels/lib/cpu/slice.ts describes the layout.
import { type Csr, csr, isScalar } from '../../matrix/csr.js';
import { inParallel, once, type Range, rangeOf, rowsOf } from '../../wasm/call.js';
import { inArena, reserve, withScratch, zeros } from '../../wasm/scope.js';

export const LANES = 8;
const FIELDS_A_SLICE = 4;
/** With more padding than this, the rows are quicker as they are. */
const MOST_PADDED_SIZE = 2.5;
/** Values come from the cache where they are few, or most slices repeat. Widening them from f32 would then only cost. */
const LEAST_VALUES_IN_F32 = 50_000;
const LEAST_STORED_SHARE = 0.25;
/** A window of 3 MB stays in the cache between its copying and its packing. */
const ENTRIES_A_WINDOW = 2 ** 18;

/** Whether values may be rounded to f32, and if so whether a diagonal in f64 must restore the sums of the rows. */
export type Rounding = 'none' | 'values' | 'keep row sums';

export interface Slices {
  readonly slices: Int32Array;
  readonly indices: Int32Array;
  /** The values are in one of these two. */
  readonly singles?: Float32Array;
  readonly doubles?: Float64Array;
  readonly losses?: Float64Array;
}

/** Absent where slices do not suit the matrix. */
export function packSlices(A: Csr, rounding: Rounding): Slices | undefined {
  if (!isScalar(A) || A.rows < LANES) return undefined;
  return withScratch(() => {
    const entries = A.values.length;
    const count = Math.ceil(A.rows / LANES);
    const slices = reserve(Int32Array, FIELDS_A_SLICE * count);
    const [misfits, totals] = [zeros(Uint8Array, 2), reserve(Float64Array, 3)];
    inWindows(A, (range, base, window) => inParallel('measureSlices', range, base, window, slices, misfits));
    once('placeSlices', count, slices, totals);
    const [valueCount, indexCount, paddedEntries] = totals;
    if (paddedEntries > MOST_PADDED_SIZE * entries) return undefined;

    const [isInexact, isOutOfRange] = misfits;
    const gainsByF32 = valueCount >= LEAST_VALUES_IN_F32 && valueCount >= LEAST_STORED_SHARE * paddedEntries;
    const rounds = gainsByF32 && isInexact && !isOutOfRange && rounding !== 'none';
    const singles = rounds || (gainsByF32 && !isInexact) ? reserve(Float32Array, valueCount) : undefined;
    const doubles = singles ? undefined : reserve(Float64Array, valueCount);
    const indices = reserve(Int32Array, indexCount);
    inWindows(A, (range, base, window) =>
      inParallel('fillSlices', range, base, window, slices, indices, singles, doubles),
    );
    const losses = rounds && rounding === 'keep row sums' ? reserve(Float64Array, A.rows) : undefined;
    if (losses) inParallel('roundingLosses', rowsOf(A), A, losses);
    return { slices, indices, singles, doubles, losses };
  });
}

/**
 * Visits all slices, in runs from `base` on. A matrix outside the arena is never copied whole: a run gets a window that
 * has only its own rows, and those of the slice before.
 */
function inWindows(A: Csr, visit: (range: Range, base: number, window: Csr) => void): void {
  const { count, chunk } = rangeOf(Math.ceil(A.rows / LANES), A.values.length);
  if (inArena(A.values)) {
    visit({ count, chunk }, 0, A);
    return;
  }
  withScratch(() => {
    const run = Math.ceil((ENTRIES_A_WINDOW * count) / Math.max(A.values.length, 1));
    const rowPtr = reserve(Int32Array, A.rows + 1);
    for (let base = 0; base < count; base += run) {
      const [top, bottom] = [Math.max(base - 1, 0) * LANES, Math.min((base + run) * LANES, A.rows)];
      const [start, end] = [A.rowPtr[top], A.rowPtr[bottom]];
      for (let i = top; i <= bottom; i++) rowPtr[i] = A.rowPtr[i] - start;
      const window = csr({ ...A, rowPtr, colIdx: A.colIdx.subarray(start, end) }, A.values.subarray(start, end));
      visit({ count: Math.min(run, count - base), chunk }, base, window);
    }
  });
}
