// NumPy's .npy format: a header that is a Python dictionary, and then the array's bytes.
import type { Budget } from './budget.js';
import type { Dense } from './dense.js';
import { complexValues, invalidFile, quote } from './limits.js';
import { MUST_BE_FINITE } from './numerals.js';

export interface NpyArray {
  /** The type without its byte order, such as 'f8'. */
  readonly type: string;
  readonly littleEndian: boolean;
  readonly fortranOrder: boolean;
  readonly shape: number[];
  readonly data: Uint8Array;
}

type Getter = (view: DataView, offset: number, littleEndian: boolean) => number;

const GETTERS: Record<string, Getter> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => halfToDouble(view.getUint16(at, little)),
  i8: (view, at, little) => view.getInt32(at + (little ? 4 : 0), little) * 2 ** 32 + lowWord(view, at, little),
  u8: (view, at, little) => view.getUint32(at + (little ? 4 : 0), little) * 2 ** 32 + lowWord(view, at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

const lowWord: Getter = (view, at, little) => view.getUint32(at + (little ? 0 : 4), little);

function halfToDouble(bits: number): number {
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

/** NumPy's own limit, by default. */
const MAX_HEADER_BYTES = 10000;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function parseNpy(bytes: Uint8Array): NpyArray {
  const damaged = (): Error => invalidFile("The NumPy array's header is damaged or cut off. Save the array again.");
  if (bytes.length < 12) throw damaged();
  const isVersion1 = bytes[6] === 1;
  const start = isVersion1 ? 10 : 12;
  const length = isVersion1 ? viewOf(bytes).getUint16(8, true) : viewOf(bytes).getUint32(8, true);
  if (length > MAX_HEADER_BYTES || start + length > bytes.length) throw damaged();
  const header = new TextDecoder().decode(bytes.subarray(start, start + length));
  if (/'descr':\s*\[/.test(header))
    throw invalidFile('The NumPy array has named fields. Save one of them, or a plain array of numbers.');
  const descr = /'descr':\s*'([<>|])([^']+)'/.exec(header);
  const order = /'fortran_order':\s*(True|False)/.exec(header);
  const shape = /'shape':\s*\(([\d, L]*)\)/.exec(header);
  if (!descr || !order || !shape) throw damaged();
  return {
    type: descr[2],
    littleEndian: descr[1] !== '>',
    fortranOrder: order[1] === 'True',
    shape: shape[1].match(/\d+/g)?.map(Number) ?? [],
    data: bytes.subarray(start + length),
  };
}

/** The array's entries with the last index running fastest, whatever their order in the file. */
export function numbersOf(array: NpyArray, budget: Budget): Float64Array {
  const { type, littleEndian, fortranOrder, shape, data } = array;
  if (!Object.hasOwn(GETTERS, type)) throw unreadType(type);
  const get = GETTERS[type];
  const size = Number(type.slice(1));
  const count = shape.reduce((product, length) => product * length, 1);
  if (count * size !== data.length) {
    const cause = count * size > data.length ? 'It may be cut off.' : 'Save one array to a file.';
    throw invalidFile(
      `The NumPy array of shape ${quote(shape.join(' x '))} takes ${count * size} bytes, but ${data.length} follow its header. ${cause}`,
    );
  }
  budget.check('vector', count, 'entries');
  const view = viewOf(data);
  const values = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    const to = fortranOrder ? positionInCOrder(k, shape) : k;
    values[to] = get(view, k * size, littleEndian);
    if (!Number.isFinite(values[to]))
      throw invalidFile(`Entry ${to} of the NumPy array is ${values[to]}. ${MUST_BE_FINITE}`);
  }
  return values;
}

function positionInCOrder(positionInFortranOrder: number, shape: number[]): number {
  let rest = positionInFortranOrder;
  let position = 0;
  for (const length of shape) {
    position = position * length + (rest % length);
    rest = Math.floor(rest / length);
  }
  return position;
}

function unreadType(type: string): Error {
  if (/^c\d+$/.test(type)) return complexValues('The NumPy array');
  if (type === 'O') {
    return invalidFile(
      "The NumPy array holds pickled Python objects, which are not read. Save a sparse matrix with: scipy.sparse.save_npz('A.npz', A)",
    );
  }
  return invalidFile(
    `The NumPy array's type ${quote(type)} is not read. Save it with: numpy.save('A.npy', A.astype(float))`,
  );
}

export function npyToDense(array: NpyArray, budget: Budget): Dense {
  const [rows = 1, cols = 1] = array.shape;
  if (array.shape.length > 2) {
    throw invalidFile(
      `The NumPy array has ${array.shape.length} dimensions, but a matrix has 2 and a vector 1. For values on a grid, save b.ravel().`,
    );
  }
  const values = numbersOf(array, budget);
  if (values.length === 0) throw invalidFile('The NumPy array is empty.');
  return { rows, cols, at: (i, j) => values[i * cols + j] };
}
