import { VcycleError } from '../../errors.js';
import { reserve, zeros } from '../../wasm/scope.js';

/** Threads in a workgroup: within compatibility mode's limit, and a whole number of waves everywhere. */
export const WORKGROUP = 64;

/** A large card holds about this many threads, and with fewer it idles. */
export const ENOUGH_THREADS = 200_000;

/** A run of slices: of one level, or of tiny levels that a single workgroup takes one after another. */
export interface Stage {
  readonly first: number;
  readonly count: number;
  readonly serial: boolean;
}

/** A run of rows that fits the device's bindings. Most matrices are one band. */
export interface Band {
  readonly structure: Uint32Array;
  readonly values: Float32Array;
  /** What rounding `values` to f32 left over; absent where that is nothing, or is not wanted. */
  readonly low?: Float32Array;
  /** If traced, where each of `values` comes from: the matrix's values, or in the tail its row sums; else -1. */
  readonly sources?: Int32Array;
  /** The first quad or block row. */
  readonly origin: number;
  /** The number of quads or slices. */
  readonly count: number;
  readonly structureTail: number;
  readonly valuesTail: number;
  /** Where `structure` lists the rows, if they are out of order. */
  readonly rowsTail?: number;
  /** Of a scheduled matrix: the dispatches of a sweep. */
  readonly stages?: readonly Stage[];
}

export interface PackedMatrix<B = Band> {
  readonly layout: 'quad' | 'slice';
  /** What the layout's shaders are specialised by. */
  readonly settings: Readonly<Record<string, number | boolean>>;
  readonly extended: boolean;
  readonly bands: readonly B[];
}

export interface PackOptions {
  readonly bindingLimit: number;
  /** Whether to keep the values in double-single. */
  readonly extended: boolean;
  readonly traced?: boolean;
}

/** What a packing kernel writes values to: its last parameters. `inexact` says whether it wrote any remainder. */
type ValueArrays = [
  values: Float32Array,
  low: Float32Array | undefined,
  inexact: Uint8Array,
  sources: Int32Array | undefined,
];

/** A band's values, as `pack` writes them. The remainders are kept only if one of them is not zero. */
export function packValues(
  length: number,
  { extended, traced }: PackOptions,
  pack: (...arrays: ValueArrays) => void,
): Pick<Band, 'values' | 'low' | 'sources'> {
  const values = zeros(Float32Array, length);
  const low = extended ? zeros(Float32Array, length) : undefined;
  const inexact = zeros(Uint8Array, 1);
  const sources = traced ? reserve(Int32Array, length).fill(-1) : undefined;
  pack(values, low, inexact, sources);
  return { values, low: inexact[0] ? low : undefined, sources };
}

/** Cuts slices 0 to `count` into runs whose buffers stay within `limit` bytes. */
export function cutIntoBands(count: number, bytesOf: (slice: number) => number, limit: number): [number, number][] {
  const bands: [number, number][] = [];
  let first = 0;
  let bytes = 0;
  for (let slice = 0; slice < count; slice++) {
    const size = bytesOf(slice);
    if (size > limit) {
      throw new VcycleError(
        'too-large',
        `A row of the matrix needs ${size} bytes, but the device binds at most ${limit}. Use backend: 'cpu'.`,
      );
    }
    if (bytes + size > limit) {
      bands.push([first, slice]);
      first = slice;
      bytes = 0;
    }
    bytes += size;
  }
  return [...bands, [first, count]];
}
