import type { NumberArray } from './argument.js';
import { copyOf, inArena, reserve } from './scope.js';

/**
 * The twin of an `@unmanaged` class of a kernel, whose fields are integers and arrays in the same order. A record is
 * an array too, so records nest. An array from outside the arena is copied in now, and never back.
 */
export function record(fields: Record<string, number | NumberArray> | NumberArray[]): Int32Array {
  const values = Object.values(fields);
  const words = reserve(Int32Array, values.length);
  words.set(values.map((field) => (typeof field === 'number' ? field : (inArena(field) ?? copyOf(field)).byteOffset)));
  return words;
}
