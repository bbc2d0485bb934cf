// The small tables that tell the shaders a grid's shape, levels and sweeps. With those in buffers, a pipeline serves
// grids of every size.
import { perAxis, type Side, type Stencil } from '../stencil.js';
import { type Layout, OUTCOMES } from './layout.js';

/** Each level has at most half the cells of the last, but for rounding up. */
export const MAX_LEVELS = 40;
export const MAX_SWEEPS = 8 * MAX_LEVELS;

const SIDES: readonly Side[] = ['closed', 'open', 'periodic'];

const bitsOf = (floats: readonly number[]): number[] => [...new Int32Array(Float32Array.from(floats).buffer)];

const remainderOf = (value: number): number => value - Math.fround(value);

/** Rows of up to four words, each padded to that, and zeros up to `capacity` rows. */
function table(rows: readonly (readonly (number | boolean)[])[], capacity = rows.length): Int32Array {
  const words = new Int32Array(4 * capacity);
  for (const [n, row] of rows.entries()) words.set(row.map(Number), 4 * n);
  return words;
}

/** `Shape` of shaders/grid/shape.wgsl. */
export function shapeTable({ size, dimension, sides, spacing, conductivity, weights, shift }: Stencil): Int32Array {
  const sidesAt = (end: number) =>
    perAxis((axis) => (sides[axis][end] === 'periodic' && size[axis] === 1 ? 0 : SIDES.indexOf(sides[axis][end])));
  const scale = perAxis((axis) => {
    const field = weights?.[axis] ?? conductivity;
    return axis < dimension ? (typeof field === 'number' ? field : 1) / spacing[axis] ** 2 : 0;
  });
  const constantShift = typeof shift === 'number' ? shift : 0;
  const floats = [scale, scale.map(remainderOf), [constantShift, remainderOf(constantShift)]];
  return table([size, sidesAt(0), sidesAt(1), ...floats.map(bitsOf)]);
}

/** `levels` of shaders/grid/levels.wgsl. */
export function levelTable({ levels }: Layout): Int32Array {
  const rows = levels.flatMap(({ size, start, extent, b, wraps, x, merges, planes, endFactors, sideTies }) => [
    [...size, start],
    [...extent, b],
    [...wraps, x],
    [...merges, (planes?.planes0.length ?? 0) / 2],
    bitsOf(endFactors.map(({ low }) => low)),
    bitsOf(endFactors.map(({ high }) => high)),
    bitsOf(endFactors.map(({ last }) => last)),
    sideTies,
  ]);
  return table(rows, 8 * MAX_LEVELS);
}

/** `sweeps` of shaders/grid/sweep.wgsl. */
export function sweepTable({ sweeps }: Layout): Int32Array {
  const rows = sweeps.flatMap(({ depth, fromZero, corrects, outcome, before, after }) => [
    [depth, fromZero, corrects, OUTCOMES.indexOf(outcome)],
    [before, after],
  ]);
  return table(rows, 2 * MAX_SWEEPS);
}
