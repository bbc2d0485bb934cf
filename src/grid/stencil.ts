// The operator of a grid. Cells are numbered with x fastest, and their rows are:
//
//   free   shift_i x_i + the sum of w (x_i - x_j) over its faces to free and fixed cells; x_j = 0 beyond an open side
//   fixed  x_i
//   solid  x_i, and its entry of b counts as zero
import type { Vector } from '../backend/operands.js';

/**
 * What a side of the grid is: `'closed'` has no flux, `'open'` has x = 0 one cell beyond it, and `'periodic'` wraps
 * round.
 */
export type Side = 'closed' | 'open' | 'periodic';

/** One for each of x, y and z. */
export type PerAxis<T> = readonly [T, T, T];

export const AXES = [0, 1, 2] as const;

export const perAxis = <T>(of: (axis: number) => T): PerAxis<T> => [of(0), of(1), of(2)];

export const volumeOf = ([x, y, z]: PerAxis<number>): number => x * y * z;

/** In two dimensions z has one cell, closed sides and a spacing of 1. */
export interface Shape {
  readonly size: PerAxis<number>;
  readonly dimension: 2 | 3;
  /** The low and the high side. An axis is periodic on both or on neither. */
  readonly sides: PerAxis<readonly [Side, Side]>;
  /** A face's w is divided by the square of this. */
  readonly spacing: PerAxis<number>;
}

/** The same number everywhere, or one for each cell or face. */
export type Field = number | Vector;

export interface Stencil extends Shape {
  /** 0 for a free cell, 1 for a fixed and 2 for a solid one. Absent where all are free. */
  readonly cells?: Vector;
  /** w is its harmonic mean across a face, and the cell's own at an open side. Unused where there are `weights`. */
  readonly conductivity: Field;
  /**
   * w itself, for each axis of the dimension. An array is one longer along its axis, and entry k is the face below
   * cell k. On a periodic axis the first face joins the two ends, and the last is not read.
   */
  readonly weights?: readonly Field[];
  readonly shift: Field;
}
