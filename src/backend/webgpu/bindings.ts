// The caller's own buffers.
import { show, VcycleError } from '../../errors.js';
import { USAGE } from './memory.js';

/**
 * f32 values in a buffer with STORAGE usage, from its start or from an offset in bytes. A vector may be padded: its
 * `stride` is the number of floats from one block of the matrix's `blockSize` to the next, such as 4 for vec3.
 */
export type BufferBinding =
  | GPUBuffer
  | {
      /** The buffer that holds the values. */
      buffer: GPUBuffer;
      /** Where they start, in bytes: a multiple of the device's `minStorageBufferOffsetAlignment`. Default: 0. */
      offset?: number;
      /** The number of floats from one block to the next. Default: no padding. */
      stride?: number;
    };

export interface Region {
  readonly buffer: GPUBuffer;
  readonly offset: number;
  readonly size: number;
  /** Absent where the values follow one another with no gap. */
  readonly padding?: { readonly blockSize: number; readonly stride: number };
}

/** What a region must hold. Only a vector has a block size, and may be padded. */
export interface Shape {
  readonly length: number;
  readonly blockSize?: number;
}

const isBuffer = (value: unknown): value is GPUBuffer =>
  typeof (value as GPUBuffer | undefined)?.mapAsync === 'function';

/** Catches at the call what WebGPU would report later, and without a name. */
export function checkRegion(name: string, given: unknown, { length, blockSize }: Shape, device: GPUDevice): Region {
  const binding = (isBuffer(given) ? { buffer: given } : (given ?? {})) as Exclude<BufferBinding, GPUBuffer>;
  const { buffer, offset = 0, stride = blockSize } = binding;
  const refuse = (cause: string): never => {
    throw new VcycleError('invalid-buffer', `Buffer ${name} ${cause}.`);
  };
  if (given?.constructor?.name === 'GPUTextureView')
    return refuse('is a GPUTextureView. The grid solver takes the GPUTexture itself');
  if (!isBuffer(buffer)) return refuse(`must be a GPUBuffer or { buffer, offset }, but it is ${show(given)}`);
  if (!(buffer.usage & USAGE.storage)) refuse('lacks the usage flag GPUBufferUsage.STORAGE');
  if (buffer.mapState && buffer.mapState !== 'unmapped') refuse('is still mapped: call unmap() first');
  const alignment = device.limits.minStorageBufferOffsetAlignment;
  if (!Number.isInteger(offset) || offset < 0 || offset % alignment !== 0) {
    refuse(`is misaligned: its offset is ${show(offset)}, and must be a multiple of ${alignment} bytes`);
  }
  let padding: Region['padding'];
  if (stride !== blockSize) {
    if (!blockSize) return refuse('cannot have a stride: only vectors may be padded');
    if (!stride || !Number.isInteger(stride) || stride < blockSize) {
      return refuse(
        `has a stride of ${show(stride)}, which must be a whole number of floats, at least the matrix's blockSize of ${blockSize}`,
      );
    }
    padding = { blockSize, stride };
  }
  // The last block needs no padding after it.
  const gaps = padding && length > 0 ? (length / padding.blockSize - 1) * (padding.stride - padding.blockSize) : 0;
  const size = 4 * (length + gaps);
  const contents = `${length} f32 values${padding ? `, with a blockSize of ${blockSize} and a stride of ${stride},` : ''}`;
  if (offset + size > buffer.size)
    refuse(`is too small: ${contents} from offset ${offset} need ${offset + size} bytes, and it has ${buffer.size}`);
  const limit = device.limits.maxStorageBufferBindingSize;
  if (size > limit) refuse(`is too large to bind: ${contents} take ${size} bytes, and the device's limit is ${limit}`);
  return { buffer, offset, size, padding };
}

/** The regions of an input and a result of one length, which must not overlap. */
export function checkPair<Name extends string>(
  buffers: Record<Name, BufferBinding>,
  names: readonly [Name, Name],
  shape: Shape,
  device: GPUDevice,
): [Region, Region] {
  const [a, b] = names.map((name) => checkRegion(name, buffers?.[name], shape, device));
  if (a.buffer !== b.buffer || a.offset >= b.offset + b.size || b.offset >= a.offset + a.size) return [a, b];
  throw new VcycleError(
    'invalid-buffer',
    `Buffers ${names.join(' and ')} overlap, so the result would overwrite the input.`,
  );
}
