import { isArray } from '../../matrix/validate.js';
import { invalidOption, isRecord, object, type Reader } from '../../schema.js';

/** One for each axis, in order or by name. */
export type ByAxis<T> =
  | readonly T[]
  | {
      /** Along x. */
      x: T;
      /** Along y. */
      y: T;
      /** Along z, in 3D. */
      z?: T;
    };

const AXIS_NAMES = ['x', 'y', 'z'];

/** Reads a `ByAxis`, or one value for all axes. An axis that is not named gets `otherwise`. */
export function byAxis<T>(read: Reader<T>, dimension: number, otherwise?: unknown): Reader<T[]> {
  const names = AXIS_NAMES.slice(0, dimension);
  return (value, path) => {
    if (isRecord(value)) {
      const given = object<Record<string, T>>(Object.fromEntries(names.map((name) => [name, read])))(value, path);
      return names.map((name) => given[name] ?? read(otherwise, `${path}.${name}`));
    }
    if (!isArray(value)) return names.map(() => read(value, path));
    if (value.length === dimension) return names.map((_, axis) => read(value[axis], `${path}[${axis}]`));
    throw invalidOption(
      `Option ${path} has length ${value.length}, but needs one entry for each of ${dimension} axes.`,
    );
  };
}
