import { show, VcycleError, type VcycleErrorCode } from '../errors.js';
import { counted } from '../words.js';

/** Indices are 32-bit signed integers, and `rowPtr` has one more element than there are rows. */
export const MAX_INDEX = 2 ** 31 - 2;

export const invalidMatrix = (message: string): VcycleError => new VcycleError('invalid-matrix', message);

export function isArray(value: unknown): value is ArrayLike<number> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

export function checkArray(name: string, value: unknown, code: VcycleErrorCode = 'invalid-matrix'): ArrayLike<number> {
  if (value instanceof BigInt64Array || value instanceof BigUint64Array) {
    throw new VcycleError(
      code,
      `${name} holds BigInts, not numbers. Convert it with Float64Array.from(array, Number).`,
    );
  }
  if (isArray(value)) return value;
  throw new VcycleError(code, `${name} must be an array or a typed array of numbers, but it is ${show(value)}.`);
}

export function checkCount(name: string, value: unknown, least = 0): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < least) {
    throw invalidMatrix(`${name} must be a whole number, at least ${least}, but it is ${show(value)}.`);
  }
  if (value > MAX_INDEX) throw new VcycleError('too-large', `${name} is ${value}, above the limit of ${MAX_INDEX}.`);
  return value;
}

/** `value` itself, which must hold `length` finite numbers. */
export function checkVector(
  name: string,
  value: unknown,
  length: number,
  code: VcycleErrorCode = 'invalid-vector',
): ArrayLike<number> {
  const given = checkArray(name, value, code);
  if (given.length !== length) {
    throw new VcycleError(code, `${name} has length ${given.length}, but length ${length} is needed.`);
  }
  if (given instanceof Float64Array && areFinite(given)) return given;
  for (let k = 0; k < length; k++) {
    if (!Number.isFinite(given[k])) {
      throw new VcycleError(code, `${name}[${k}] is ${show(given[k])}; every entry must be a finite number.`);
    }
  }
  return given;
}

/** The same, as a copy. */
export const copyFinite = (name: string, value: unknown, length: number, code?: VcycleErrorCode): Float64Array =>
  new Float64Array(checkVector(name, value, length, code));

/** `value` itself, which must be a list of vectors: one for each of `count` right-hand sides, if that is given. */
export function checkVectors(name: string, value: unknown, count?: number): readonly unknown[] {
  if (!Array.isArray(value) || typeof value[0] === 'number') {
    const given = isArray(value) ? 'one vector' : show(value);
    throw new VcycleError('invalid-vector', `${name} must be an array of vectors, but it is ${given}.`);
  }
  if (count === undefined || value.length === count) return value;
  throw new VcycleError('invalid-vector', `${name} has ${counted(value.length, 'vector')}, but b has ${count}.`);
}

export function areFinite(values: Float64Array): boolean {
  for (let k = 0; k < values.length; k++) if (!Number.isFinite(values[k])) return false;
  return true;
}

const nameOf = (name: string, place?: number): string => (place === undefined ? name : `${name}[${place}]`);

/** `place` is the value's in the array `name`, if it comes from one. */
export function checkFinite(name: string, value: number, place?: number): number {
  if (Number.isFinite(value)) return value;
  throw invalidMatrix(`${nameOf(name, place)} is ${show(value)}, but it must be a finite number.`);
}

export function checkIndex(name: string, index: number, limit: number, place?: number): number {
  if (Number.isInteger(index) && index >= 0 && index < limit) return index;
  const range = `an index is a whole number from 0 to ${limit - 1}`;
  const hint = index === limit ? ' Indices start at 0: if yours are 1-based, subtract 1 from each.' : '';
  throw invalidMatrix(`${nameOf(name, place)} is ${show(index)}, which is out of range: ${range}.${hint}`);
}

/** A copy of `given`, whose entries must be whole numbers below `limit`. */
export function copyIndices(name: string, given: ArrayLike<number>, limit: number): Int32Array {
  const copy = new Int32Array(given.length);
  for (let k = 0; k < copy.length; k++) copy[k] = checkIndex(name, given[k], limit, k);
  return copy;
}

export function copyRowPtr(value: unknown, rows: number, entries: number): Int32Array {
  const given = checkArray('rowPtr', value);
  if (given.length !== rows + 1) {
    throw invalidMatrix(`rowPtr has length ${given.length}, but ${rows} rows need length ${rows + 1}.`);
  }
  if (given[0] !== 0) {
    const hint = given[0] === 1 ? ' If your arrays are 1-based, subtract 1 from rowPtr and colIdx.' : '';
    throw invalidMatrix(`rowPtr[0] is ${show(given[0])}, but it must be 0.${hint}`);
  }
  for (let i = 1; i <= rows; i++) {
    if (!Number.isInteger(given[i])) throw invalidMatrix(`rowPtr[${i}] is ${show(given[i])}, not a whole number.`);
    if (given[i] < given[i - 1]) {
      throw invalidMatrix(`rowPtr must never decrease, but rowPtr[${i}] is ${given[i]} after ${given[i - 1]}.`);
    }
  }
  if (given[rows] !== entries) {
    throw invalidMatrix(`rowPtr ends at ${given[rows]}, but colIdx has length ${entries}.`);
  }
  return new Int32Array(given);
}
