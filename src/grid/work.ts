// The grid's launches. Each back end keeps what `form` derives in a layout of its own, under the `Grid`'s identity.
import type { Vector } from '../backend/operands.js';
import type { GridLevel } from './levels.js';
import type { Stencil } from './stencil.js';

export interface Grid {
  readonly stencil: Stencil;
  readonly levels: readonly GridLevel[];
}

/** Derives every level from the stencil's vectors. It comes before all other work. */
export interface Form {
  readonly action: 'form';
}

/** out = A x */
export interface Product extends Record<'x' | 'out', Vector> {
  readonly action: 'product';
}

/** out = b - A x, from extended b and x, in extended precision, then rounded. */
export interface ExtendedResidual extends Record<'x' | 'b' | 'out', Vector> {
  readonly action: 'extended-residual';
}

/**
 * 'descend': smooths from zero, and coarse = the restricted defect. The back end may keep the iterate in x.
 * 'ascend': adds the correction in `coarse` to that iterate, and smooths it into x.
 * They come in pairs, as a V-cycle has them, and only the finest level's b and x mean anything to other launches.
 */
export interface Transfer extends Record<'b' | 'x' | 'coarse', Vector> {
  readonly action: 'descend' | 'ascend';
  readonly depth: number;
}

/** x = b / the diagonal on the last level, or 0 if its cell is dead. */
export interface Coarsest extends Record<'b' | 'x', Vector> {
  readonly action: 'coarsest';
}

export type GridWork = Form | Product | ExtendedResidual | Transfer | Coarsest;
