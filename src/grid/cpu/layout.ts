// A grid's levels in the arena. kernels/lib/grid/level.ts describes the arrays.
import { type Range, rangeOf } from '../../wasm/call.js';
import { copyOf, reserve, threadCount, zeros } from '../../wasm/scope.js';
import type { GridLevel } from '../levels.js';
import { AXES, type PerAxis, type Stencil } from '../stencil.js';
import type { Grid } from '../work.js';

export interface StoredLevel extends GridLevel {
  /** What a kernel takes for its `Level`. */
  readonly words: Uint32Array;
  readonly rows: Range;
  /** Of b or x, and of the coefficients that one pass over the level reads. */
  readonly vectorBytes: number;
  readonly coefficientBytes: number;
}

export interface StoredGrid {
  readonly levels: readonly StoredLevel[];
  readonly scratch: Float64Array;
}

/** A cell's share of a sweep costs about as much as this many entries of a matrix. */
const ENTRIES_A_CELL = 2;
const GHOSTS = 2;
/** Of constant coefficients, the first row along an axis is stored, the last two, and one for all between. */
const KINDS_OF_ROW = 4;

/** The rows along x of a level's cells, or of its faces along an axis. */
export function rowsIn([nx, ny, nz]: PerAxis<number>, axis?: number): Range {
  const count = (ny + Number(axis === 1)) * (nz + Number(axis === 2));
  return rangeOf(count, ENTRIES_A_CELL * nx * count);
}

export function storeGrid({ stencil, levels }: Grid): StoredGrid {
  return {
    levels: levels.map((level) => storeLevel(level, stencil)),
    scratch: reserve(Float64Array, 2 * (stencil.size[0] + GHOSTS) * threadCount()),
  };
}

const bitsOf = (flags: PerAxis<boolean>): number => AXES.reduce<number>((bits, a) => bits | (+flags[a] << a), 0);

function storeLevel(level: GridLevel, { dimension, cells, conductivity, weights, shift }: Stencil): StoredLevel {
  const { size, wraps, merges } = level;
  const [nx, ny, nz] = size;
  const isUniform = !cells && [shift, ...(weights ?? [conductivity])].every((field) => typeof field === 'number');
  const stored = (count: number): number => (isUniform ? Math.min(count, KINDS_OF_ROW) : count);
  const rows = (count: number): Float64Array => zeros(Float64Array, count * (nx + GHOSTS));
  const field = (axis?: number): Float64Array =>
    rows(axis === dimension ? 0 : stored(ny + Number(axis === 1)) * stored(nz + Number(axis === 2)));
  const [faces, shifts, inverses] = [AXES.map(field), field(), field()];
  const [b, x] = [rows(ny * nz), rows(ny * nz + 1)];
  const addresses = [...faces, shifts, inverses, b, x].map((array) => array.byteOffset);
  return {
    ...level,
    words: copyOf(Uint32Array.of(...size, dimension, bitsOf(wraps), bitsOf(merges), Number(isUniform), ...addresses)),
    rows: rowsIn(size),
    vectorBytes: b.byteLength,
    coefficientBytes: faces.reduce((sum, array) => sum + array.byteLength, inverses.byteLength),
  };
}
