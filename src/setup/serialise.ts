// A set-up's data between threads. Posting it whole would copy a hundred megabytes in one task.

import { TRAFFIC } from '../backend/operands.js';
import { type NumberArray, substitute } from '../wasm/argument.js';

/** Stands for the array of that number, which travels apart. */
interface ArrayReference {
  readonly arrayId: number;
}

const TYPES = { Int32Array, Uint32Array, Uint16Array, Uint8Array, Float32Array, Float64Array };

export interface Piece {
  readonly arrayId: number;
  readonly length: number;
  readonly offset: number;
  readonly values: NumberArray;
}

/** Swaps for a reference each typed array to which `idOf` gives an id. */
export function serialise(data: unknown, idOf: (array: NumberArray) => number | undefined): unknown {
  return substitute(data, (part) => {
    const arrayId = ArrayBuffer.isView(part) ? idOf(part as NumberArray) : undefined;
    return arrayId === undefined ? undefined : { arrayId };
  });
}

export const deserialise = <Data>(data: unknown, arrays: readonly NumberArray[]): Data =>
  substitute(data, (part) => {
    if ('arrayId' in part) return arrays[(part as ArrayReference).arrayId];
    return 'isTraffic' in part ? TRAFFIC : undefined;
  }) as Data;

/** A browser copies this many values in a few milliseconds. */
const PIECE_LENGTH = 2 ** 19;

export function* piecesOf(arrays: readonly NumberArray[]): Generator<Piece> {
  for (const [arrayId, array] of arrays.entries()) {
    for (let offset = 0; offset === 0 || offset < array.length; offset += PIECE_LENGTH) {
      yield { arrayId, length: array.length, offset, values: array.slice(offset, offset + PIECE_LENGTH) };
    }
  }
}

export function putTogether(arrays: NumberArray[], { arrayId, length, offset, values }: Piece): void {
  arrays[arrayId] ??= new TYPES[values.constructor.name as keyof typeof TYPES](length);
  arrays[arrayId].set(values, offset);
}

/** Whether data holds no function and no instance of a class, so that it can cross to a worker. */
export function isPlain(data: unknown): boolean {
  if (typeof data !== 'object' || data === null) return typeof data !== 'function';
  const plain = Array.isArray(data) || Object.getPrototypeOf(data) === Object.prototype;
  return ArrayBuffer.isView(data) || (plain && Object.values(data).every(isPlain));
}
