import { VcycleError } from '../../errors.js';
import { memo } from '../memo.js';
import type { Basis, Vector } from '../operands.js';
import type { DeviceContext } from './context.js';
import type { Band, PackedMatrix } from './packed.js';

// GPUBufferUsage, spelled out because Node has no such global.
export const USAGE = { mapRead: 0x1, copySource: 0x4, copyTarget: 0x8, uniform: 0x40, storage: 0x80 } as const;

export type BandBuffers = Omit<Band, 'structure' | 'values' | 'low'> & {
  readonly structure: GPUBuffer;
  readonly values: GPUBuffer;
  readonly low?: GPUBuffer;
};

interface Panel {
  readonly buffer: GPUBuffer;
  readonly first: number;
  readonly size: number;
}

/** Vectors are padded to whole quads; an extended one interleaves high and low parts. */
export const bytesOf = ({ length, extended }: Vector): number => Math.ceil(length / 4) * (extended ? 32 : 16);

export function encodeVector({ length, extended }: Vector, values: Float64Array): Float32Array {
  if (!extended) return new Float32Array(values);
  const pairs = new Float32Array(2 * length);
  for (let i = 0; i < length; i++) {
    pairs[2 * i] = values[i];
    pairs[2 * i + 1] = values[i] - Math.fround(values[i]);
  }
  return pairs;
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
  private readonly context: DeviceContext;
  private readonly buffers: GPUBuffer[] = [];
  private readonly vectorBuffers = new Map<Vector, GPUBuffer>();

  constructor(context: DeviceContext) {
    this.context = context;
  }

  allocate(label: string, bytes: number, usage: number = USAGE.storage | USAGE.copySource): GPUBuffer {
    if (usage & USAGE.storage) checkBinding(label, bytes, this.context);
    // An empty array must still bind one element of its type.
    const size = Math.max(bytes, 32);
    const buffer = this.context.device.createBuffer({
      label: `vcycle ${label}`,
      size,
      usage: usage | USAGE.copyTarget,
    });
    this.buffers.push(buffer);
    this.bytes += size;
    return buffer;
  }

  write(buffer: GPUBuffer, data: Uint32Array | Float32Array, offset = 0): void {
    if (data.length > 0)
      this.context.device.queue.writeBuffer(buffer, offset, data.buffer, data.byteOffset, data.byteLength);
  }

  upload(label: string, data: Uint32Array | Float32Array, usage?: number): GPUBuffer {
    const buffer = this.allocate(label, data.byteLength, usage);
    this.write(buffer, data);
    return buffer;
  }

  uploadMatrix(packed: PackedMatrix): PackedMatrix<BandBuffers> {
    const bands = packed.bands.map((band) => ({
      ...band,
      structure: this.upload('matrix structure', band.structure),
      values: this.upload('matrix values', band.values),
      low: band.low && this.upload('matrix remainders', band.low),
    }));
    return { ...packed, bands };
  }

  /** The vector's buffer, which is allocated on first use. */
  vector(vector: Vector): GPUBuffer {
    let buffer = this.vectorBuffers.get(vector);
    if (!buffer) {
      buffer = this.allocate(vector.label, bytesOf(vector));
      if (vector.contents) this.write(buffer, encodeVector(vector, vector.contents));
      this.vectorBuffers.set(vector, buffer);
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
    this.vectorBuffers.clear();
    this.bytes = 0;
  }
}
