// What may be passed to a kernel.

export type NumberArray = Float64Array | Float32Array | Int32Array | Uint32Array | Uint16Array | Uint8Array;

/** A `Csr`, or a `Pattern`. */
export interface MatrixArgument {
  readonly rows: number;
  readonly cols: number;
  readonly rowPtr: Int32Array;
  readonly colIdx: Int32Array;
  readonly blockRows?: number;
  readonly blockCols?: number;
  readonly values?: Float64Array;
}

export type Argument = number | boolean | undefined | NumberArray | MatrixArgument;

/** The compiled kernels, on one memory. They take addresses for arrays. */
export type Exports = Record<string, (...parameters: number[]) => number>;

/** The typed arrays in plain data. It does not look into instances of classes, such as the caller's own objects. */
export function arraysIn(data: unknown): NumberArray[] {
  const arrays: NumberArray[] = [];
  const seen = new Set<object>();
  const waiting = [data];
  while (waiting.length > 0) {
    const part = waiting.pop();
    if (typeof part !== 'object' || part === null || seen.has(part)) continue;
    seen.add(part);
    if (ArrayBuffer.isView(part)) arrays.push(part as NumberArray);
    else for (const inner of partsOf(part)) if (typeof inner === 'object') waiting.push(inner);
  }
  return arrays;
}

function partsOf(data: object): Iterable<unknown> {
  if (Array.isArray(data)) return data;
  if (data instanceof Map) return [...data.keys(), ...data.values()];
  return Object.getPrototypeOf(data) === Object.prototype ? Object.values(data) : [];
}

/** A copy of plain data in which `swap` has been applied to each typed array. What was shared stays shared. */
export const withArrays = <Data>(data: Data, swap: (array: NumberArray) => NumberArray): Data =>
  substitute(data, (part) => (ArrayBuffer.isView(part) ? swap(part as NumberArray) : undefined)) as Data;

/** A copy of plain data with each part swapped that `swap` gives something for. What was shared stays shared. */
export function substitute(data: unknown, swap: (part: object) => object | undefined): unknown {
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
    if (Object.getPrototypeOf(part) !== Object.prototype) return part;
    return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, copy(value)]));
  };
  return copy(data);
}
