// Powers of two that bring a matrix into f32's range. They change no digit.
import { type Csr, csr, find } from '../matrix/csr.js';
import type { Properties } from '../matrix/properties.js';
import { scaled, unitScale } from '../matrix/vectors.js';
import type { Scaling } from '../preconditioners/custom.js';
import { inParallel, rowsOf } from '../wasm/call.js';
import { reserve } from '../wasm/scope.js';

/** Within this factor of 1, entries are safe in f32 as they are, and need no scaled copy. */
const HARMLESS_SCALE = 2 ** 16;
/** A Dirichlet row that is further than this from the others' size is a penalty. */
const PENALTY_SCALE = 2 ** 40;

const isWithin = (limit: number, factor: number): boolean => factor < limit && factor > 1 / limit;

/**
 * One factor for all rows, but a Dirichlet row may have its own, since a penalty can be far outside f32's range. A row
 * that `mayBeFreed` does without where it can, since a factor of its own would then spoil the symmetry.
 */
export function scalingOf(
  entries: Csr,
  { scale, dirichlet }: Properties,
  mayBeFreed: (row: number) => boolean,
): Scaling {
  const uniform = isWithin(HARMLESS_SCALE, scale) ? 1 : scale;
  let rows: Float64Array | undefined;
  for (const i of dirichlet) {
    const own = unitScale(Math.abs(entries.values[find(entries, i, i)]));
    if (isWithin(mayBeFreed(i) ? PENALTY_SCALE : HARMLESS_SCALE, own / uniform)) continue;
    rows ??= new Float64Array(entries.rows).fill(uniform);
    rows[i] = own;
  }
  return { uniform, rows };
}

export const isScaled = ({ uniform, rows }: Scaling): boolean => uniform !== 1 || rows !== undefined;

/** The factor on each of `count` rows. */
export const rowScales = ({ uniform, rows }: Scaling, count: number): Float64Array =>
  rows ?? new Float64Array(count).fill(uniform);

export function scaledEntries(entries: Csr, { uniform, rows }: Scaling): Csr {
  if (!rows) return uniform === 1 ? entries : csr(entries, scaled(entries.values, uniform));
  const values = reserve(Float64Array, entries.values.length);
  inParallel('multiplyRows', rowsOf(entries), entries, rows, values);
  return csr(entries, values);
}

/** A residual of the caller's rows, as one of the weighted rows. With no `weights` it is the same array. */
export const weighRows = (r: Float64Array, weights?: Float64Array): Float64Array =>
  weights ? r.map((entry, i) => weights[i] * entry) : r;
