// The caller's own buffers.
import { show, VcycleError } from '../../errors.js';
import type { DeviceContext } from './context.js';
import { MAX_WORKGROUPS } from './job.js';
import { USAGE } from './memory.js';
import { WORKGROUP } from './packed.js';
import type { Pipeline } from './pipelines.js';
import type { Dispatch } from './program.js';

/** f32 values in a buffer with STORAGE usage, from its start or from an offset in bytes. */
export type BufferBinding = GPUBuffer | { buffer: GPUBuffer; offset?: number };

export interface Region {
  readonly buffer: GPUBuffer;
  readonly offset: number;
  readonly size: number;
}

const isBuffer = (value: unknown): value is GPUBuffer =>
  typeof (value as GPUBuffer | undefined)?.mapAsync === 'function';

/** Catches at the call what WebGPU would report later, and without a name. */
export function checkRegion(name: string, given: unknown, length: number, device: GPUDevice): Region {
  const { buffer, offset = 0 } = (isBuffer(given) ? { buffer: given } : (given ?? {})) as Partial<Region>;
  const refuse = (cause: string): never => {
    throw new VcycleError('invalid-buffer', `Buffer ${name} ${cause}.`);
  };
  if (!isBuffer(buffer)) return refuse(`must be a GPUBuffer or { buffer, offset }, but it is ${show(given)}`);
  if (!(buffer.usage & USAGE.storage)) refuse('lacks the usage flag GPUBufferUsage.STORAGE');
  if (buffer.mapState && buffer.mapState !== 'unmapped') refuse('is still mapped: call unmap() first');
  const alignment = device.limits.minStorageBufferOffsetAlignment;
  if (!Number.isInteger(offset) || offset < 0 || offset % alignment !== 0) {
    refuse(`is misaligned: its offset is ${show(offset)}, and must be a multiple of ${alignment} bytes`);
  }
  const size = 4 * length;
  if (offset + size > buffer.size)
    refuse(
      `is too small: ${length} f32 values from offset ${offset} need ${offset + size} bytes, and it has ${buffer.size}`,
    );
  return { buffer, offset, size };
}

/** The regions of an input and a result of one length, which must not overlap. */
export function checkPair<Name extends string>(
  buffers: Record<Name, BufferBinding>,
  names: readonly [Name, Name],
  length: number,
  device: GPUDevice,
): [Region, Region] {
  const [a, b] = names.map((name) => checkRegion(name, buffers?.[name], length, device));
  if (a.buffer !== b.buffer || a.offset >= b.offset + b.size || b.offset >= a.offset + a.size) return [a, b];
  throw new VcycleError(
    'invalid-buffer',
    `Buffers ${names.join(' and ')} overlap, so the result would overwrite the input.`,
  );
}

/** Copies between the caller's regions and one buffer of ours. Each region's bind group is made once. */
export class Port {
  private readonly known = new WeakMap<GPUBuffer, Map<string, Dispatch>>();
  private readonly pipeline: Pipeline;

  constructor(
    private readonly context: DeviceContext,
    readonly buffer: GPUBuffer,
  ) {
    this.pipeline = context.pipeline('copy', {});
    this.pipeline.compile();
  }

  copy(direction: 'in' | 'out', theirs: Region): Dispatch[] {
    if (theirs.size === 0) return [];
    const dispatches = this.known.get(theirs.buffer) ?? new Map<string, Dispatch>();
    const key = `${direction} ${theirs.offset}`;
    const dispatch = dispatches.get(key) ?? this.bind(direction, theirs);
    this.known.set(theirs.buffer, dispatches.set(key, dispatch));
    return [dispatch];
  }

  private bind(direction: 'in' | 'out', theirs: Region): Dispatch {
    const { pipeline } = this;
    const ours = { buffer: this.buffer, size: theirs.size };
    const entries = (direction === 'in' ? [theirs, ours] : [ours, theirs]).map((resource, binding) => ({
      binding,
      resource,
    }));
    const bindGroup = this.context.device.createBindGroup({ label: 'vcycle copy', layout: pipeline.layout, entries });
    return { pipeline, bindGroup, workgroups: Math.min(MAX_WORKGROUPS, Math.ceil(theirs.size / 4 / WORKGROUP)) };
  }
}
