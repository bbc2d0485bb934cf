import { type ExternalLaunch, type Launch, type Recording, vectorTraffic } from '../launch.js';
import type { DeviceContext } from './context.js';
import type { DispatchCost, DispatchPlan, Resources } from './job.js';
import { lower } from './lower.js';
import { bytesOf, USAGE } from './memory.js';
import type { Pipeline } from './pipelines.js';
import { withPrologues } from './prologue.js';
import { pageOf } from './slots.js';
import { sparseKernels, sparseKernelsIfAny } from './sparse-kernels.js';
import type { Tail } from './tail.js';

export interface Dispatch extends DispatchCost {
  readonly pipeline: Pipeline;
  readonly bindGroup: GPUBindGroup;
  readonly workgroups: number;
}

/** A recording, ready to encode with no further allocation. */
export interface Program<Step = Dispatch> {
  /** Runs of dispatches, with a call of the caller's own code after each but the last. */
  readonly runs: readonly (readonly Step[])[];
  readonly externals: readonly ExternalLaunch[];
  /** The traffic of the launches that always run; the device tallies the rest. */
  readonly unguardedBytes: number;
}

/** The alignment of uniform offsets that every device accepts. */
const PARAMS_ALIGNMENT = 256;

/** Allocates and binds all that the recordings need, and starts to compile their shaders. */
export function link(
  recordings: readonly Recording[],
  context: DeviceContext,
  resources: Resources,
): { scalars: GPUBuffer; programs: Program[] } {
  const { memory, slots } = resources;
  const joined = sparseKernelsIfAny()?.join(recordings, resources) ?? recordings;
  const planned = joined.map((recording) => planRecording(recording, resources));
  const roomFor = ({ params }: DispatchPlan): number =>
    PARAMS_ALIGNMENT * Math.ceil(params.byteLength / PARAMS_ALIGNMENT);
  const table = new Uint32Array(
    planned.flatMap(({ runs }) => runs.flat()).reduce((sum, plan) => sum + roomFor(plan) / 4, 0),
  );
  const params = memory.allocate('parameters', table.byteLength, USAGE.uniform);
  const scalars = memory.upload('scalars', slots.initialValues(), USAGE.storage | USAGE.uniform | USAGE.copySource);
  const partials = memory.allocate('partial sums', 16 * slots.partialCount);
  let offset = 0;

  function bind(plan: DispatchPlan): Dispatch {
    const pipeline = context.pipeline(plan.shader, plan.settings);
    const buffers: DispatchPlan['buffers'] = { scalars, partials, ...plan.buffers };
    const size = roomFor(plan);
    const uniforms: Record<string, GPUBufferBinding> = {
      params: { buffer: params, offset, size },
      // The first of a kernel's parameters is the slot of its flag.
      aroundFlag: { buffer: scalars, ...pageOf(plan.params[0]) },
    };
    const entries = pipeline.bindings.map(({ name, binding }) => ({
      binding,
      resource: uniforms[name] ?? { buffer: buffers[name] as GPUBuffer },
    }));
    table.set(plan.params, offset / 4);
    offset += size;
    const bindGroup = context.device.createBindGroup({
      label: `vcycle ${plan.shader}`,
      layout: pipeline.layout,
      entries,
    });
    return { pipeline, bindGroup, workgroups: plan.workgroups, bytes: plan.bytes, barrierSteps: plan.barrierSteps };
  }

  const programs = planned.map((program) => ({ ...program, runs: program.runs.map((run) => run.map(bind)) }));
  memory.write(params, table);
  return { scalars, programs };
}

function planRecording(recording: readonly (Launch | Tail)[], resources: Resources): Program<DispatchPlan> {
  const program = { runs: [[]] as DispatchPlan[][], externals: [] as ExternalLaunch[], unguardedBytes: 0 };
  for (const step of withPrologues(recording)) {
    const { launch, prologue } = step.kind === 'with prologue' ? step : { launch: step, prologue: undefined };
    let bytes = traffic(launch, resources);
    if (launch.kind === 'external') {
      program.externals.push(launch);
      program.runs.push([]);
    } else {
      const plans = lower(launch, resources, prologue);
      for (const plan of plans) program.runs[program.externals.length].push({ bytes: bytes / plans.length, ...plan });
      if (launch.kind === 'stencil') bytes = plans.reduce((sum, plan) => sum + (plan.bytes ?? 0), 0);
    }
    if (launch.flag) resources.slots.addTraffic(launch.flag, bytes);
    else program.unguardedBytes += bytes;
    if (launch.kind === 'basis' && launch.action !== 'store')
      resources.slots.addTraffic(launch.count, bytesOf(launch.v));
  }
  return program;
}

function traffic(launch: Launch | Tail, resources: Resources): number {
  const isSparse = launch.kind === 'tail' || 'A' in launch;
  return isSparse ? sparseKernels().traffic(launch, resources) : vectorTraffic(launch, bytesOf);
}

export const dispatchCount = ({ runs }: Program): number => runs.reduce((sum, run) => sum + run.length, 0);

/** One compute pass of the dispatches. */
export function encodePass(encoder: GPUCommandEncoder, dispatches: readonly Dispatch[]): void {
  if (dispatches.length === 0) return;
  const pass = encoder.beginComputePass({ label: 'vcycle' });
  for (const { pipeline, bindGroup, workgroups } of dispatches) {
    pass.setPipeline(pipeline.compile());
    pass.setBindGroup(0, bindGroup);
    pass.dispatchWorkgroups(workgroups);
  }
  pass.end();
}
