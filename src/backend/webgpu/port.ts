import type { Vector } from '../operands.js';
import type { Region } from './bindings.js';
import { MAX_WORKGROUPS } from './job.js';
import type { WebGpuMachine } from './machine.js';
import { USAGE } from './memory.js';
import { WORKGROUP } from './packed.js';
import type { Pipeline } from './pipelines.js';
import type { Dispatch } from './program.js';

const UNPADDED = { blockSize: 1, stride: 1 };

const pipelineOf = ({ context }: WebGpuMachine): Pipeline => context.pipeline('copy', {});

/** Copies between the caller's regions and one vector of ours. Each region's bind group is made once. */
export class Port {
  private readonly known = new WeakMap<GPUBuffer, Map<string, Dispatch>>();
  /** The `Spacing` of shaders/copy.wgsl, by its words. */
  private readonly spacings = new Map<string, GPUBuffer>();

  /** Compiles the one pipeline of all ports in the background. */
  static prepare(machine: WebGpuMachine): Promise<void> {
    return machine.context.unlessLost(machine.faults.watch(() => pipelineOf(machine).prepare()));
  }

  constructor(
    private readonly machine: WebGpuMachine,
    private readonly vector: Vector,
  ) {
    machine.faults.watch(() => pipelineOf(machine).compile());
  }

  copy(direction: 'in' | 'out', theirs: Region): Dispatch[] {
    if (theirs.size === 0) return [];
    const dispatches = this.known.get(theirs.buffer) ?? new Map<string, Dispatch>();
    const key = `${direction} ${theirs.offset} ${theirs.padding?.stride}`;
    const dispatch = dispatches.get(key) ?? this.bind(direction, theirs);
    this.known.set(theirs.buffer, dispatches.set(key, dispatch));
    return [dispatch];
  }

  private bind(direction: 'in' | 'out', { padding = UNPADDED, ...theirs }: Region): Dispatch {
    const { machine, vector } = this;
    const { blockSize, stride } = padding;
    const pipeline = pipelineOf(machine);
    const ours = { buffer: machine.memory.vector(vector) };
    const resources =
      direction === 'in'
        ? [theirs, ours, this.spacing(vector.length, blockSize, stride, blockSize)]
        : [ours, theirs, this.spacing(vector.length, blockSize, blockSize, stride)];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const bindGroup = machine.context.device.createBindGroup({
      label: 'vcycle copy',
      layout: pipeline.layout,
      entries,
    });
    return { pipeline, bindGroup, workgroups: Math.min(MAX_WORKGROUPS, Math.ceil(vector.length / WORKGROUP)) };
  }

  private spacing(...words: number[]): GPUBufferBinding {
    const key = words.join();
    const buffer =
      this.spacings.get(key) ?? this.machine.memory.upload('spacing', Uint32Array.from(words), USAGE.uniform);
    this.spacings.set(key, buffer);
    return { buffer };
  }
}
