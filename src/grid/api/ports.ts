import type { Vector } from '../../backend/operands.js';
import { MAX_WORKGROUPS } from '../../backend/webgpu/job.js';
import type { WebGpuMachine } from '../../backend/webgpu/machine.js';
import { USAGE } from '../../backend/webgpu/memory.js';
import { WORKGROUP } from '../../backend/webgpu/packed.js';
import type { Pipeline } from '../../backend/webgpu/pipelines.js';
import type { Dispatch } from '../../backend/webgpu/program.js';
import type { PerAxis } from '../stencil.js';
import { type DeviceField, isTexture, TEXTURE_USAGE } from './device-field.js';

/** A vector of ours, and how the caller's data for it is laid out. */
export interface Ours {
  readonly vector: Vector;
  readonly extent: PerAxis<number>;
  /** Whether a buffer holds cells, which are u32. */
  readonly isCells?: boolean;
  /** The slot of the scalar that is set if a value is no coefficient. Absent where values are not checked. */
  readonly flaw?: number;
}

/** The sources of shaders/grid/ports/copy.wgsl, in the order of its cases. */
const KINDS = ['words', 'cells', 'floats', 'unsigned', 'signed'];
/** Its textures, each with a format for the blank one that is bound in its stead. */
const TEXTURES = { floats: 'r32float', unsigned: 'r32uint', signed: 'r32sint', toTexture: 'r32float' } as const;

const bindingOf = ({ format }: GPUTexture): keyof typeof TEXTURES =>
  format.endsWith('float') ? 'floats' : format.endsWith('uint') ? 'unsigned' : 'signed';

const strideOf = (field: DeviceField): number => (isTexture(field) ? 0 : (field.padding?.stride ?? 1));

const resourceOf = (field: DeviceField): GPUBindingResource =>
  isTexture(field)
    ? field.createView({ mipLevelCount: 1 })
    : { buffer: field.buffer, offset: field.offset, size: field.size };

/** Copies between the caller's buffers and textures and our vectors. Each bind group is made once. */
export class Ports {
  private readonly pipeline: Pipeline;
  private readonly blankTextures: GPUTexture[] = [];
  private readonly blanks: Record<string, GPUBindingResource> = {};
  private readonly known = new WeakMap<GPUBuffer | GPUTexture, Map<string, Dispatch>>();
  private readonly uniforms = new Map<string, GPUBuffer>();

  constructor(
    private readonly machine: WebGpuMachine,
    private readonly scalars: GPUBuffer,
    axes: 2 | 3,
  ) {
    const { context, memory } = machine;
    const dimension = `${axes}d` as const;
    this.pipeline = context.pipeline('grid/ports/copy', { dimension, flat: axes === 2 });
    for (const name of ['words', 'toWords']) this.blanks[name] = { buffer: memory.allocate('blank', 0) };
    for (const [name, format] of Object.entries(TEXTURES)) {
      const usage = name === 'toTexture' ? TEXTURE_USAGE.STORAGE_BINDING : TEXTURE_USAGE.TEXTURE_BINDING;
      const texture = context.device.createTexture({ label: 'vcycle blank', size: [1, 1], dimension, format, usage });
      this.blankTextures.push(texture);
      this.blanks[name] = texture.createView();
    }
  }

  /** Compiles in the background. */
  prepare(): Promise<void> {
    return this.machine.context.unlessLost(this.pipeline.prepare());
  }

  copy(direction: 'in' | 'out', theirs: DeviceField, ours: Ours): Dispatch {
    const [resource, offset] = isTexture(theirs) ? [theirs, 0] : [theirs.buffer, theirs.offset];
    const key = [direction, ours.vector.label, offset, strideOf(theirs)].join();
    const dispatches = this.known.get(resource) ?? new Map<string, Dispatch>();
    const dispatch = dispatches.get(key) ?? this.bind(direction, theirs, ours);
    this.known.set(resource, dispatches.set(key, dispatch));
    return dispatch;
  }

  destroy(): void {
    for (const texture of this.blankTextures) texture.destroy();
  }

  private bind(direction: 'in' | 'out', theirs: DeviceField, { vector, extent, isCells, flaw = 0 }: Ours): Dispatch {
    const { machine, pipeline } = this;
    const own = { buffer: machine.memory.vector(vector), offset: 0, size: 4 * vector.length };
    const [source, target] = direction === 'in' ? [theirs, own] : [own, theirs];
    const from = isTexture(source) ? bindingOf(source) : 'words';
    const kind = KINDS.indexOf(from === 'words' && isCells ? 'cells' : from);
    const resources: Record<string, GPUBindingResource> = {
      ...this.blanks,
      copy: { buffer: this.uniform([...extent, kind, strideOf(source), strideOf(target), flaw]) },
      scalars: { buffer: this.scalars },
      [from]: resourceOf(source),
      [isTexture(target) ? 'toTexture' : 'toWords']: resourceOf(target),
    };
    const entries = pipeline.bindings.map(({ name, binding }) => ({ binding, resource: resources[name] }));
    const bindGroup = machine.context.device.createBindGroup({
      label: 'vcycle copy',
      layout: pipeline.layout,
      entries,
    });
    const workgroups = Math.min(MAX_WORKGROUPS, Math.ceil(vector.length / WORKGROUP));
    return { pipeline, bindGroup, workgroups, bytes: 2 * own.size };
  }

  private uniform(words: number[]): GPUBuffer {
    const key = words.join();
    const buffer = this.uniforms.get(key) ?? this.machine.memory.upload('copy', Uint32Array.from(words), USAGE.uniform);
    this.uniforms.set(key, buffer);
    return buffer;
  }
}
