import { VcycleError } from '../../errors.js';
import { memo } from '../memo.js';
import type { Basis, Operator, Vector } from '../operands.js';
import type { DeviceContext } from './context.js';
import type { Faults } from './faults.js';
import type { Band, PackedMatrix, PackOptions } from './packed.js';

// GPUBufferUsage, spelled out because Node has no such global.
export const USAGE = { mapRead: 0x1, copySource: 0x4, copyTarget: 0x8, uniform: 0x40, storage: 0x80 } as const;

export type BandBuffers = Omit<Band, 'structure' | 'values' | 'low'> & {
  readonly structure: GPUBuffer;
  readonly values: GPUBuffer;
  readonly low?: GPUBuffer;
  /** The values once more, in 16 bits, for rough products. */
  readonly bfloats?: GPUBuffer;
};

export type Words = Int32Array | Uint32Array | Float32Array;

/** An empty array must still bind one element of its type. */
const LEAST_BYTES = 32;

/** Deno and Dawn for Node refuse a shared buffer, as the arena's is, so its arrays are uploaded through this one. */
const unshared = new Uint8Array(2 ** 20);

interface Panel {
  readonly buffer: GPUBuffer;
  readonly first: number;
  readonly size: number;
}

/** Vectors are padded to whole quads; an extended one interleaves high and low parts. */
export const bytesOf = ({ length, extended }: Vector): number => Math.ceil(length / 4) * (extended ? 32 : 16);

/** Vectors are rounded into this, a piece at a time, since fresh memory costs more than the rounding. */
const rounded = new Float32Array(2 ** 16);

/** Rounds factor times values `start` to `end`, and returns the words that they take. */
function round(values: Float64Array, start: number, end: number, factor: number, extended: boolean): number {
  let words = 0;
  for (let i = start; i < end; i++) {
    const value = factor * values[i];
    rounded[words++] = value;
    if (extended) rounded[words++] = value - Math.fround(value);
  }
  return words;
}

export function decodeVector({ length, extended }: Vector, data: Float32Array): Float64Array {
  if (!extended) return new Float64Array(data.subarray(0, length));
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = data[2 * i] + data[2 * i + 1];
  return values;
}

export function checkBinding(what: string, bytes: number, { bindingLimit }: DeviceContext): void {
  if (bytes <= bindingLimit) return;
  const cause = `The system is too large for this device: ${what} needs ${bytes} bytes in one binding, and the limit is ${bindingLimit}.`;
  throw new VcycleError(
    'too-large',
    `${cause} Pass a device with a higher maxStorageBufferBindingSize, or use backend: 'cpu'.`,
  );
}

/** The GPU buffers of one machine. */
export class Memory {
  bytes = 0;
  destroyed = false;
  private readonly buffers: GPUBuffer[] = [];
  private readonly spare = new Set<GPUBuffer>();
  private readonly rooms = new Map<string, GPUBuffer>();
  private readonly vectorBuffers = new Map<Vector | Float64Array, GPUBuffer>();
  private readonly matrices = new Map<Operator, PackedMatrix<BandBuffers>>();

  constructor(
    private readonly context: DeviceContext,
    private readonly faults: Faults,
    readonly pack: (A: Operator, options: PackOptions) => PackedMatrix,
  ) {}

  get bindingLimit(): number {
    return this.context.bindingLimit;
  }

  allocate(label: string, bytes: number, usage: number = USAGE.storage | USAGE.copySource): GPUBuffer {
    if (usage & USAGE.storage) checkBinding(label, bytes, this.context);
    const size = Math.max(bytes, LEAST_BYTES);
    const buffer = this.faults.watch(() =>
      this.context.device.createBuffer({ label: `vcycle ${label}`, size, usage: usage | USAGE.copyTarget }),
    );
    this.buffers.push(buffer);
    this.bytes += size;
    return buffer;
  }

  /** A buffer that is nobody else's until it is given back. It may hold what an earlier borrower left. */
  borrow(label: string, bytes: number, usage: number): GPUBuffer {
    for (const buffer of this.spare) {
      if (buffer.size !== Math.max(bytes, LEAST_BYTES) || buffer.usage !== (usage | USAGE.copyTarget)) continue;
      this.spare.delete(buffer);
      return buffer;
    }
    return this.allocate(label, bytes, usage);
  }

  /** A buffer of at least this size that all who ask by one label share. Nothing in it outlasts a dispatch. */
  room(label: string, bytes: number): GPUBuffer {
    const known = this.rooms.get(label);
    const buffer = known && known.size >= bytes ? known : this.allocate(label, bytes);
    this.rooms.set(label, buffer);
    return buffer;
  }

  giveBack(buffer: GPUBuffer): void {
    if (!this.destroyed) this.spare.add(buffer);
  }

  write(buffer: GPUBuffer, data: Words, offset = 0): void {
    const { queue } = this.context.device;
    const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    if (bytes.buffer instanceof ArrayBuffer) {
      if (bytes.length > 0) queue.writeBuffer(buffer, offset, bytes.buffer, bytes.byteOffset, bytes.length);
      return;
    }
    for (let at = 0; at < bytes.length; at += unshared.length) {
      const piece = bytes.subarray(at, at + unshared.length);
      unshared.set(piece);
      queue.writeBuffer(buffer, offset + at, unshared.buffer, 0, piece.length);
    }
  }

  fill(buffer: GPUBuffer, { extended }: Vector, values: Float64Array, factor: number): void {
    const step = rounded.length / 2;
    for (let start = 0; start < values.length; start += step) {
      const words = round(values, start, Math.min(start + step, values.length), factor, extended);
      this.write(buffer, rounded.subarray(0, words), start * (extended ? 8 : 4));
    }
  }

  upload(label: string, data: Words, usage?: number): GPUBuffer {
    const buffer = this.allocate(label, data.byteLength, usage);
    this.write(buffer, data);
    return buffer;
  }

  has(A: Operator): boolean {
    return this.matrices.has(A);
  }

  /** The matrix's buffers. One that was not uploaded beforehand is packed and uploaded now. */
  matrix(A: Operator): PackedMatrix<BandBuffers> {
    const known = this.matrices.get(A);
    return (
      known ??
      this.place(A, this.pack(A, { bindingLimit: this.bindingLimit, extended: false }), (label, data) =>
        this.upload(label, data),
      )
    );
  }

  readonly indices = memo((data: Int32Array) => this.upload('indices', data));

  /** The vector's buffer, which is allocated on first use. Vectors with the same contents share one. */
  vector(vector: Vector): GPUBuffer {
    const { label, contents } = vector;
    let buffer = this.vectorBuffers.get(contents ?? vector);
    if (!buffer) {
      buffer = this.allocate(label, bytesOf(vector));
      if (contents) this.fill(buffer, vector, contents, 1);
      this.vectorBuffers.set(contents ?? vector, buffer);
    }
    return buffer;
  }

  /** The buffers of those vectors that are present, under the same names. */
  vectors(named: Record<string, Vector | undefined>): Record<string, GPUBuffer | undefined> {
    return Object.fromEntries(Object.entries(named).map(([name, vector]) => [name, vector && this.vector(vector)]));
  }

  /** A basis's vectors, in as few buffers as the binding limit allows. */
  readonly panels = memo(({ each, capacity }: Basis): Panel[] => {
    const most = Math.max(1, Math.min(capacity, Math.floor(this.context.bindingLimit / bytesOf(each))));
    return Array.from({ length: Math.ceil(capacity / most) }, (_, n) => {
      const size = Math.min(most, capacity - n * most);
      return { buffer: this.allocate(each.label, size * bytesOf(each)), first: n * most, size };
    });
  });

  destroy(): void {
    for (const buffer of this.buffers.splice(0)) buffer.destroy();
    this.spare.clear();
    this.rooms.clear();
    this.vectorBuffers.clear();
    this.matrices.clear();
    this.bytes = 0;
    this.destroyed = true;
  }

  /** Takes a matrix in, with buffers from `store`. */
  place(
    A: Operator,
    packed: PackedMatrix,
    store: (label: string, data: Words) => GPUBuffer,
    storeBfloats?: (values: Float32Array) => GPUBuffer,
  ): PackedMatrix<BandBuffers> {
    const bands = packed.bands.map((band) => ({
      ...band,
      structure: store('matrix structure', band.structure),
      values: store('matrix values', band.values),
      low: band.low && store('matrix remainders', band.low),
      bfloats: storeBfloats?.(band.values),
    }));
    const placed = { ...packed, bands };
    this.matrices.set(A, placed);
    return placed;
  }
}
