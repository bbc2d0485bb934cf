// A set-up's data between threads. Posting it whole would copy a hundred megabytes in one task.

export type Numbers = Int32Array | Uint32Array | Uint8Array | Float32Array | Float64Array;

/** Stands for the array of that number, which travels apart. */
interface ArrayReference {
  readonly arrayId: number;
}

const TYPES = { Int32Array, Uint32Array, Uint8Array, Float32Array, Float64Array };

export interface Piece {
  readonly arrayId: number;
  readonly length: number;
  readonly offset: number;
  readonly values: Numbers;
}

/** A copy of plain data with each part swapped that `swap` gives something for. What was shared stays shared. */
function substitute(data: unknown, swap: (part: object) => object | undefined): unknown {
  const copies = new Map<object, unknown>();
  const copy = (part: unknown): unknown => {
    if (typeof part !== 'object' || part === null) return part;
    if (!copies.has(part)) copies.set(part, swap(part) ?? copyParts(part));
    return copies.get(part);
  };
  const copyParts = (part: object): object => {
    if (ArrayBuffer.isView(part)) return part;
    if (Array.isArray(part)) return part.map(copy);
    if (part instanceof Map) return new Map([...part].map(([key, value]) => [copy(key), copy(value)]));
    return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, copy(value)]));
  };
  return copy(data);
}

/** Swaps for a reference each typed array to which `idOf` gives an id. */
export function serialise(data: unknown, idOf: (array: Numbers) => number | undefined): unknown {
  return substitute(data, (part) => {
    const arrayId = ArrayBuffer.isView(part) ? idOf(part as Numbers) : undefined;
    return arrayId === undefined ? undefined : { arrayId };
  });
}

export const deserialise = <Data>(data: unknown, arrays: readonly Numbers[]): Data =>
  substitute(data, (part) => ('arrayId' in part ? arrays[(part as ArrayReference).arrayId] : undefined)) as Data;

/** A browser copies this many values in a few milliseconds. */
const PIECE_LENGTH = 2 ** 19;

export function* piecesOf(arrays: readonly Numbers[]): Generator<Piece> {
  for (const [arrayId, array] of arrays.entries()) {
    for (let offset = 0; offset === 0 || offset < array.length; offset += PIECE_LENGTH) {
      yield { arrayId, length: array.length, offset, values: array.slice(offset, offset + PIECE_LENGTH) };
    }
  }
}

export function putTogether(arrays: Numbers[], { arrayId, length, offset, values }: Piece): void {
  arrays[arrayId] ??= new TYPES[values.constructor.name as keyof typeof TYPES](length);
  arrays[arrayId].set(values, offset);
}

/** Whether data holds no function and no instance of a class, so that it can cross to a worker. */
export function isPlain(data: unknown): boolean {
  if (typeof data !== 'object' || data === null) return typeof data !== 'function';
  const plain = Array.isArray(data) || Object.getPrototypeOf(data) === Object.prototype;
  return ArrayBuffer.isView(data) || (plain && Object.values(data).every(isPlain));
}
