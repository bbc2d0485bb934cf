// Where a grid's coefficients come from, and what they may be.
import type { BufferBinding } from '../../backend/webgpu/bindings.js';
import { show } from '../../errors.js';
import { checkArray, invalidMatrix, isArray } from '../../matrix/validate.js';
import { type Fields, invalidOption, isRecord, object } from '../../schema.js';
import type { HostField } from '../lines.js';
import { type PerAxis, perAxis, type Shape, volumeOf } from '../stencil.js';
import { type ByAxis, byAxis } from './by-axis.js';
import { checkField, type DeviceField, isOnDevice } from './device-field.js';

/** The kinds of cell, for the option `cells`. */
export const Cell = Object.freeze({
  /** An unknown, as in fluid or material. */
  Free: 0,
  /** A prescribed value, x_i = b_i, as in air or at a heater. */
  Fixed: 1,
  /** A wall or an obstacle: its faces carry no flux, and x_i = 0. */
  Solid: 2,
} as const);

/** The kind of a cell: 0, 1 or 2. */
export type Cell = (typeof Cell)[keyof typeof Cell];

/** The same number everywhere, or one for each cell or face in an array, a buffer or a texture. */
export type Coefficient = number | ArrayLike<number> | BufferBinding | GPUTexture;

/** The coefficients of a grid's equation. */
export interface GridSources {
  /** A `Cell` for each cell: in a buffer as u32, and in a texture as an integer. Default: all free. */
  cells?: Coefficient;
  /**
   * Each cell's conductivity. A face's weight is the harmonic mean across it, and the cell's own at an open side.
   * Default: 1.
   */
  conductivity?: Coefficient;
  /** In place of `conductivity`, the faces' weights: for each axis, an array that is one longer along it. */
  weights?: number | ByAxis<Coefficient>;
  /** What is added to each cell's diagonal, such as the mass term of implicit diffusion. Default: 0. */
  shift?: Coefficient;
}

export const WEIGHTS = ['weights[0]', 'weights[1]', 'weights[2]'] as const;
export const NAMES = ['cells', 'conductivity', 'shift', ...WEIGHTS] as const;
export type Name = (typeof NAMES)[number];

/** Something for each coefficient. There are either `WEIGHTS` or a conductivity. */
export type Named<T> = ReadonlyMap<Name, T>;

export type Source = HostField | DeviceField;

export const isOnHost = (source: Source): source is HostField =>
  typeof source === 'number' || ArrayBuffer.isView(source);

export const DEFAULT_SOURCES: Named<Source> = new Map([
  ['cells', Cell.Free],
  ['conductivity', 1],
  ['shift', 0],
]);

const LONGEST_ROW = 7;

/** For an option that can be checked only once the grid's shape is known. */
export const asGiven = <T>(value: unknown): T => value as T;

export const SOURCES: Fields<GridSources> = { cells: asGiven, conductivity: asGiven, weights: asGiven, shift: asGiven };

/** How many entries a coefficient has along each axis. */
export const extentOf = (name: Name, { size }: Shape): PerAxis<number> =>
  perAxis((axis) => size[axis] + Number(name === WEIGHTS[axis]));

/** The coefficients that the caller names, not yet checked. */
export function namedIn(given: unknown, { dimension }: Shape): Named<unknown> {
  if (isOnDevice(given))
    throw invalidOption('Say which coefficient the buffer or texture holds, as in { cells: buffer }.');
  const { weights, ...others } = object<GridSources>(SOURCES)(given ?? {}, '');
  const named = new Map(Object.entries(others) as [Name, unknown][]);
  if (weights === undefined) return named;
  if (named.has('conductivity'))
    throw invalidOption("Options conductivity and weights both give the faces' weights. Leave one out.");
  if (isOnDevice(weights))
    throw invalidOption('Option weights needs a buffer or a texture for each axis, in an array.');
  for (const [axis, each] of byAxis(asGiven, dimension)(weights, 'weights').entries()) named.set(WEIGHTS[axis], each);
  return named;
}

/** `before`, with checked copies of what is named. */
export function withNamed(
  before: Named<Source>,
  named: Named<unknown>,
  shape: Shape,
  device?: GPUDevice,
): Named<Source> {
  const sources = new Map(before);
  if (named.has('conductivity')) for (const name of WEIGHTS) sources.delete(name);
  if (named.has(WEIGHTS[0])) sources.delete('conductivity');
  for (const [name, given] of named) sources.set(name, checkSource(name, given, shape, device));
  return sources;
}

function checkSource(name: Name, given: unknown, shape: Shape, device?: GPUDevice): Source {
  const extent = extentOf(name, shape);
  if (isOnDevice(given)) {
    if (device) return checkField(name, given, extent, shape.dimension, device);
    throw invalidOption(
      `Option ${name} is on the GPU, so the solver must be created with its device as the option device.`,
    );
  }
  if (typeof given !== 'number' && !isArray(given)) {
    const hint = isRecord(given) ? ' A region of a buffer is { buffer, offset }.' : '';
    throw invalidOption(
      `Option ${name} must be a number, an array, a GPUBuffer or a GPUTexture, but it is ${show(given)}.${hint}`,
    );
  }
  if (typeof given !== 'number' && checkArray(name, given).length !== volumeOf(extent)) {
    const needed = `${extent.slice(0, shape.dimension).join(' x ')} = ${volumeOf(extent)}`;
    throw invalidMatrix(`${name} has length ${given.length}, but length ${needed} is needed.`);
  }
  const flaw = flawIn(name, given, shape);
  if (flaw) throw invalidMatrix(flaw);
  if (!Number.isFinite(LONGEST_ROW * magnitudeOf(name, given, shape)))
    throw invalidMatrix(`${name} makes the operator overflow f64 at this spacing. Scale one of them.`);
  if (typeof given === 'number') return given;
  return name === 'cells' || given instanceof Float32Array ? new Float32Array(given) : new Float64Array(given);
}

export const finestSpacing = ({ spacing, dimension }: Shape): number => Math.min(...spacing.slice(0, dimension));

/** A bound on what a coefficient adds to the operator at one face or cell. */
export function magnitudeOf(name: Name, values: number | ArrayLike<number>, shape: Shape): number {
  if (name === 'cells') return 0;
  return name === 'shift' ? largestOf(values) : largestOf(values) / finestSpacing(shape) ** 2;
}

function largestOf(values: number | ArrayLike<number>): number {
  if (typeof values === 'number') return values;
  let largest = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > largest) largest = values[i];
  return largest;
}

const isCell = (value: number): boolean => value === Cell.Free || value === Cell.Fixed || value === Cell.Solid;
const isCoefficient = (value: number): boolean => Number.isFinite(value) && value >= 0;

export const ruleFor = (name: Name): string =>
  name === 'cells'
    ? 'a cell is Cell.Free (0), Cell.Fixed (1) or Cell.Solid (2)'
    : 'a coefficient is a finite number, at least 0';

/** A sentence about the first value that is not allowed, if there is one. */
export function flawIn(name: Name, values: number | ArrayLike<number>, shape: Shape): string | undefined {
  const isAllowed = name === 'cells' ? isCell : isCoefficient;
  if (typeof values === 'number') return isAllowed(values) ? undefined : `${name} is ${values}, but ${ruleFor(name)}.`;
  let i = 0;
  while (i < values.length && isAllowed(values[i])) i++;
  if (i === values.length) return undefined;
  const [width, height] = extentOf(name, shape);
  const place = [i % width, Math.floor(i / width) % height, Math.floor(i / width / height)].slice(0, shape.dimension);
  const where = `${name.startsWith('weights') ? 'face' : 'cell'} (${place.join(', ')})`;
  return `${name}[${i}], at ${where}, is ${show(values[i])}, but ${ruleFor(name)}.`;
}
