import { BACKEND, FRAME, type FrameOptions, reader, readThreads, TOLERANCES, WATCH } from '../../api/common-options.js';
import { VcycleError } from '../../errors.js';
import { isArray, MAX_INDEX } from '../../matrix/validate.js';
import type { Watch } from '../../monitor.js';
import { expecting, invalidOption, isRecord, number, oneOf, type Reader, whole } from '../../schema.js';
import type { BackendOptions } from '../../strategy/backend.js';
import type { Tolerances } from '../../system/convergence-test.js';
import type { ThreadOptions } from '../../wasm/workspace.js';
import { perAxis, type Shape, type Side, volumeOf } from '../stencil.js';
import { type ByAxis, byAxis } from './by-axis.js';
import { asGiven, type GridSources, SOURCES } from './sources.js';

/**
 * The sides of a grid: one kind for all, or by axis, as in `{ x: ['open', 'closed'], y: 'periodic' }`. A pair is the
 * low side and the high one. `'closed'` has no flux, and `'open'` has x = 0 one cell beyond the side.
 */
export type Boundary = Side | { [Axis in 'x' | 'y' | 'z']?: Side | readonly [Side, Side] };

/** The options of {@link createGridSolver}. Only `size` is needed. */
export interface GridSolverOptions extends GridSources, BackendOptions, ThreadOptions, Tolerances {
  /** The number of cells along x, y and, in 3D, z. Cells are numbered with x fastest. */
  size: ArrayLike<number>;
  /** What each side of the grid is. Default: `'closed'`, also for an axis that is left out. */
  boundary?: Boundary;
  /** The width of a cell, or one for each axis. A face's weight is divided by its square. Default: 1. */
  spacing?: number | ByAxis<number>;
}

const readSize: Reader<number[]> = (value, path) => {
  const accepts = (given: unknown): boolean => isArray(given) && (given.length === 2 || given.length === 3);
  const size = expecting<ArrayLike<number>>('an array of 2 or 3 whole numbers', accepts)(value, path);
  return Array.from(size, (cells, axis) => whole(1)(cells, `${path}[${axis}]`));
};

/** Beyond these bounds its square would leave f64. */
const readSpacing = number('a positive number, from 1e-150 to 1e150', (value) => value >= 1e-150 && value <= 1e150);

const readSide = oneOf<Side>(['closed', 'open', 'periodic']);

const readSides: Reader<readonly [Side, Side]> = (value, path) => {
  if (!Array.isArray(value)) return [readSide(value, path), readSide(value, path)];
  if (value.length !== 2) throw invalidOption(`Option ${path} must name two sides, the low and the high one.`);
  const [low, high] = [0, 1].map((n) => readSide(value[n], `${path}[${n}]`));
  if ((low === 'periodic') === (high === 'periodic')) return [low, high];
  throw invalidOption(`Option ${path} is periodic on one side only. An axis is periodic on both or on neither.`);
};

export const readGridOptions = reader<GridSolverOptions & Watch>({
  size: readSize,
  boundary: asGiven,
  spacing: asGiven,
  ...SOURCES,
  ...BACKEND,
  threads: readThreads,
  ...TOLERANCES,
  ...WATCH,
});

export const readFrameOptions = reader<FrameOptions>(FRAME);

export function shapeOf({ size: given, boundary = 'closed', spacing = 1 }: GridSolverOptions): Shape {
  const size = readSize(given, 'size');
  const dimension = size.length as 2 | 3;
  const everywhere = isRecord(boundary) ? undefined : readSide(boundary, 'boundary');
  const sides = byAxis(readSides, dimension, 'closed')(everywhere ?? boundary, 'boundary');
  const spacings = byAxis(readSpacing, dimension)(spacing, 'spacing');
  const shape: Shape = {
    size: perAxis((axis) => size[axis] ?? 1),
    dimension,
    sides: perAxis((axis) => sides[axis] ?? ['closed', 'closed']),
    spacing: perAxis((axis) => spacings[axis] ?? 1),
  };
  if (volumeOf(shape.size) <= MAX_INDEX) return shape;
  throw new VcycleError('too-large', `A grid of ${size.join(' x ')} has more than the limit of ${MAX_INDEX} cells.`);
}
