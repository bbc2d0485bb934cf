import { type Recording, vectorTraffic } from '../launch.js';
import type { DeviceContext } from './context.js';
import { type DispatchPlan, lower, type Resources } from './lower.js';
import { bytesOf, USAGE } from './memory.js';

export interface Dispatch<Pipeline = GPUComputePipeline> {
  readonly pipeline: Pipeline;
  readonly bindGroup: GPUBindGroup;
  readonly workgroups: number;
}

/** A recording, ready to encode with no further allocation. */
export interface Program<Pipeline = GPUComputePipeline> {
  readonly dispatches: readonly Dispatch<Pipeline>[];
  /** The traffic of the launches that always run; the device tallies the rest. */
  readonly unguardedBytes: number;
  /** The traffic if nothing is skipped. */
  readonly bytes: number;
}

/** The alignment of uniform offsets that every device accepts. */
const PARAMS_ALIGNMENT = 256;

/** Allocates and binds all that the recordings need, and starts to compile their shaders. */
export function link(
  recordings: readonly Recording[],
  context: DeviceContext,
  resources: Resources,
): { scalars: GPUBuffer; programs: Program<Promise<GPUComputePipeline>>[] } {
  const { memory, slots } = resources;
  const planned = recordings.map((recording) => planRecording(recording, resources));
  const roomFor = ({ params }: DispatchPlan): number =>
    PARAMS_ALIGNMENT * Math.ceil(params.byteLength / PARAMS_ALIGNMENT);
  const table = new Uint32Array(
    planned.flatMap(({ plans }) => plans).reduce((sum, plan) => sum + roomFor(plan) / 4, 0),
  );
  const params = memory.allocate('parameters', table.byteLength, USAGE.uniform);
  const scalars = memory.upload('scalars', slots.initialValues());
  const partials = memory.allocate('partial sums', 16 * slots.partialCount);
  let offset = 0;

  function bind(plan: DispatchPlan): Dispatch<Promise<GPUComputePipeline>> {
    const { layout, bindings, compiled } = context.pipeline(plan.shader, plan.settings);
    const buffers: DispatchPlan['buffers'] = { scalars, partials, ...plan.buffers };
    const size = roomFor(plan);
    const entries = bindings.map(({ name, binding }) => ({
      binding,
      resource: name === 'params' ? { buffer: params, offset, size } : { buffer: buffers[name] as GPUBuffer },
    }));
    table.set(plan.params, offset / 4);
    offset += size;
    const bindGroup = context.device.createBindGroup({ label: `vcycle ${plan.shader}`, layout, entries });
    return { pipeline: compiled, bindGroup, workgroups: plan.workgroups };
  }

  const programs = planned.map(({ plans, ...traffic }) => ({ ...traffic, dispatches: plans.map(bind) }));
  memory.write(params, table);
  return { scalars, programs };
}

function planRecording(
  recording: Recording,
  resources: Resources,
): Omit<Program, 'dispatches'> & { plans: DispatchPlan[] } {
  const planned = { plans: [] as DispatchPlan[], bytes: 0, unguardedBytes: 0 };
  for (const launch of recording) {
    const plans = lower(launch, resources);
    const bytes = plans.reduce((sum, plan) => sum + plan.matrixBytes, vectorTraffic(launch, bytesOf));
    planned.plans.push(...plans);
    planned.bytes += bytes;
    if (launch.flag) resources.slots.addTraffic(launch.flag, bytes);
    else planned.unguardedBytes += bytes;
  }
  return planned;
}

export async function compiled(program: Program<Promise<GPUComputePipeline>>): Promise<Program> {
  const pipelines = await Promise.all(program.dispatches.map(({ pipeline }) => pipeline));
  return { ...program, dispatches: program.dispatches.map((dispatch, n) => ({ ...dispatch, pipeline: pipelines[n] })) };
}

export function encodeProgram(pass: GPUComputePassEncoder, { dispatches }: Program): void {
  for (const { pipeline, bindGroup, workgroups } of dispatches) {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    pass.dispatchWorkgroups(workgroups);
  }
}
