// Checks of options. A reader returns a clean copy of what it is given, or throws an error that names the option.
import { show, VcycleError } from './errors.js';

export type Reader<T> = (value: unknown, path: string) => T;

/** A reader for each key of an options object. */
export type Fields<Options> = { readonly [Key in Exclude<keyof Options, 'type'>]-?: Reader<Options[Key]> };

export const invalidOption = (message: string): VcycleError => new VcycleError('invalid-option', message);

export function expecting<T>(expected: string, accepts: (value: unknown) => boolean): Reader<T> {
  return (value, path) => {
    if (accepts(value)) return value as T;
    throw invalidOption(`Option ${path} must be ${expected}, but it is ${show(value)}.`);
  };
}

export const flag = expecting<boolean>('true or false', (value) => typeof value === 'boolean');

export function number(expected: string, accepts: (value: number) => boolean): Reader<number> {
  return expecting(expected, (value) => Number.isFinite(value) && accepts(value as number));
}

export const positive = number('a positive number', (value) => value > 0);
export const nonNegative = number('a number, at least 0', (value) => value >= 0);
export const fraction = number('a number from 0 to 1', (value) => value >= 0 && value <= 1);

export function whole(least: number, most = Number.POSITIVE_INFINITY): Reader<number> {
  const bounds = Number.isFinite(most) ? ` from ${least} to ${most}` : `, at least ${least}`;
  return number(`a whole number${bounds}`, (value) => Number.isInteger(value) && value >= least && value <= most);
}

export function oneOf<const Name extends string>(names: readonly Name[]): Reader<Name> {
  return (value, path) => {
    if (names.includes(value as Name)) return value as Name;
    throw invalidOption(
      `Option ${path} cannot be ${show(value)}.${suggest(value, names)} The choices are ${list(names)}.`,
    );
  };
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);

/** Every key is optional, and one that is `undefined` counts as absent. */
export function object<Options>(fields: Fields<Options>): Reader<Options> {
  const readers = fields as Record<string, Reader<unknown>>;
  const names = Object.keys(readers);
  return (value, path) => {
    if (!isRecord(value))
      throw invalidOption(`${path ? `Option ${path}` : 'The options'} must be an object, not ${show(value)}.`);
    const entries = Object.entries(value).map(([key, given]) => {
      const place = path ? `${path}.${key}` : key;
      if (!names.includes(key)) {
        const known = names.length > 0 ? `The options here are ${list(names)}.` : 'There are no options here.';
        throw invalidOption(`Unknown option '${place}'.${suggest(key, names)} ${known}`);
      }
      return [key, given === undefined ? undefined : readers[key](given, place)];
    });
    return Object.fromEntries(entries.filter(([, given]) => given !== undefined));
  };
}

/** A type's name, or `{ type, ... }` with that type's options. Either way the result is an object. */
export function variant<Options extends { type: string }>(
  types: readonly Options['type'][],
  fieldsOf: (type: Options['type']) => object,
): Reader<Options> {
  return (value, path) => {
    const { type: name, ...rest } = isRecord(value) ? value : { type: value };
    const type = oneOf(types)(name, isRecord(value) ? `${path}.type` : path);
    return { type, ...object<object>(fieldsOf(type))(rest, path) } as Options;
  };
}

const list = (names: readonly string[]): string => names.map((name) => `'${name}'`).join(', ');

function suggest(given: unknown, names: readonly string[]): string {
  if (typeof given !== 'string' || names.length === 0) return '';
  const typed = given.slice(0, 40).toLowerCase();
  const distances = names.map((name) => {
    const known = name.toLowerCase();
    const abbreviates = typed.length >= 3 && (known.includes(typed) || typed.includes(known.slice(-3)));
    return editDistance(typed, known) / Math.max(typed.length, known.length) / (abbreviates ? 2 : 1);
  });
  const nearest = Math.min(...distances);
  return nearest <= 0.6 ? ` Did you mean '${names[distances.indexOf(nearest)]}'?` : '';
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}
