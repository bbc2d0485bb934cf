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
export interface Target {
  readonly vector: Vector;
  readonly extent: PerAxis<number>;
  /** Whether a buffer holds cells, which are u32. */
  readonly isCells?: boolean;
  /** The slot of the scalar that is set if a value is no coefficient. Absent where values are not checked. */
  readonly flaw?: number;
}

/** The sources of shaders/grid/ports/intake.wgsl, in the order of its cases. */
const KINDS = ['f32 words', 'u32 words', 'floats', 'unsigned', 'signed'] as const;
/** Its textures, each with a format for the blank one that is bound in its stead. */
const TEXTURES = { floats: 'r32float', unsigned: 'r32uint', signed: 'r32sint' } as const;

const bindingOf = ({ format }: GPUTexture): keyof typeof TEXTURES =>
  format.endsWith('float') ? 'floats' : format.endsWith('uint') ? 'unsigned' : 'signed';

type Bindings = Record<string, GPUBindingResource>;

/** Copies between the caller's buffers and textures and our vectors. Each bind group is made once. */
export class Ports {
  private readonly pipelines: Record<'in' | 'out', Pipeline>;
  private readonly blankTextures: GPUTexture[] = [];
  private readonly blanks: Bindings;
  private readonly known = new WeakMap<GPUBuffer | GPUTexture, Map<string, Dispatch>>();
  private readonly uniforms = new Map<string, GPUBuffer>();

  constructor(
    private readonly machine: WebGpuMachine,
    private readonly scalars: GPUBuffer,
    axes: 2 | 3,
  ) {
    const { context, memory } = machine;
    const dimension = `${axes}d` as const;
    const pipeline = (name: string): Pipeline =>
      context.pipeline(`grid/ports/${name}`, { dimension, flat: axes === 2 });
    this.pipelines = { in: pipeline('intake'), out: pipeline('to-texture') };
    this.blanks = { words: { buffer: memory.allocate('blank', 0) } };
    for (const [name, format] of Object.entries(TEXTURES)) {
      const usage = TEXTURE_USAGE.TEXTURE_BINDING;
      const texture = context.device.createTexture({
        label: 'vcycle blank',
        size: [1, 1, 1],
        dimension,
        format,
        usage,
      });
      this.blankTextures.push(texture);
      this.blanks[name] = texture.createView();
    }
  }

  /** Compiles in the background. */
  async prepare(): Promise<void> {
    await this.machine.context.unlessLost(Promise.all(Object.values(this.pipelines).map((each) => each.prepare())));
  }

  intake(theirs: DeviceField, target: Target): Dispatch {
    if (isTexture(theirs)) {
      const name = bindingOf(theirs);
      return this.dispatch('in', theirs, target, [KINDS.indexOf(name), 0], () => ({ [name]: viewOf(theirs) }));
    }
    const { padding, ...words } = theirs;
    const kind = KINDS.indexOf(target.isCells ? 'u32 words' : 'f32 words');
    return this.dispatch('in', theirs, target, [kind, padding?.stride ?? 1], () => ({ words }));
  }

  toTexture(theirs: GPUTexture, target: Target): Dispatch {
    return this.dispatch('out', theirs, target, [0, 0], () => ({ theirs: viewOf(theirs) }));
  }

  destroy(): void {
    for (const texture of this.blankTextures) texture.destroy();
  }

  private dispatch(
    direction: 'in' | 'out',
    theirs: DeviceField,
    { vector, extent, flaw = 0 }: Target,
    [kind, stride]: [number, number],
    bind: () => Bindings,
  ): Dispatch {
    const { context, memory } = this.machine;
    const [resource, offset] = isTexture(theirs) ? [theirs, 0] : [theirs.buffer, theirs.offset];
    const key = [direction, vector.label, offset, stride].join();
    const dispatches = this.known.get(resource) ?? new Map<string, Dispatch>();
    if (!dispatches.has(key)) {
      const pipeline = this.pipelines[direction];
      const resources: Bindings = {
        port: { buffer: this.uniform([...extent, kind, stride, flaw]) },
        ours: { buffer: memory.vector(vector) },
        scalars: { buffer: this.scalars },
        ...this.blanks,
        ...bind(),
      };
      const entries = pipeline.bindings.map(({ name, binding }) => ({ binding, resource: resources[name] }));
      const bindGroup = context.device.createBindGroup({ label: 'vcycle port', layout: pipeline.layout, entries });
      const workgroups = Math.min(MAX_WORKGROUPS, Math.ceil(vector.length / WORKGROUP));
      this.known.set(resource, dispatches.set(key, { pipeline, bindGroup, workgroups, bytes: 8 * vector.length }));
    }
    return dispatches.get(key) as Dispatch;
  }

  private uniform(words: number[]): GPUBuffer {
    const key = words.join();
    const buffer = this.uniforms.get(key) ?? this.machine.memory.upload('port', Uint32Array.from(words), USAGE.uniform);
    this.uniforms.set(key, buffer);
    return buffer;
  }
}

const viewOf = (texture: GPUTexture): GPUTextureView => texture.createView({ mipLevelCount: 1 });
