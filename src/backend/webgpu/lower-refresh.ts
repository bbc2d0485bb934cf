import type { RefreshKernel, RefreshLaunch, Repacking } from '../launch.js';
import type { Coefficient, Operator, Scalar, Vector } from '../operands.js';
import { type DispatchPlan, plan, type Resources } from './job.js';
import { bytesOf, USAGE } from './memory.js';
import { packOperator } from './pack.js';
import type { PackOptions } from './packed.js';

export interface RefreshJob extends Omit<RefreshKernel, 'coefficients'> {
  /** The part of its buffers that it touches. Default: all. */
  readonly share?: number;
}

export function refreshLaunch({ share = 1, ...job }: RefreshJob, ...coefficients: Coefficient[]): RefreshLaunch {
  const sizes = Object.values(job.buffers).map((data) =>
    data instanceof Int32Array ? data.byteLength : bytesOf(data),
  );
  return { kind: 'refresh', bytes: share * sizes.reduce((a, b) => a + b), work: { ...job, coefficients } };
}

export function repackLaunch(target: Operator, values: Vector, rowSums?: Vector): RefreshLaunch {
  // The values, their places, and the packed copy.
  const bytes = 3 * (bytesOf(values) + (rowSums ? bytesOf(rowSums) : 0));
  return { kind: 'refresh', bytes, work: { target, values, rowSums } };
}

/** Packs the target once more, to learn where each of its values comes from, unless that is known. */
export function traceSources(work: Repacking, options: PackOptions): readonly Int32Array[] {
  work.sources ??= packOperator(work.target, { ...options, traced: true }).bands.map(
    ({ sources }) => sources as Int32Array,
  );
  return work.sources;
}

export function lowerKernel(
  { buffers, uniforms = {}, coefficients, sum, ...job }: RefreshKernel,
  flag: Scalar | undefined,
  { memory, slots }: Resources,
): DispatchPlan[] {
  const bound = Object.entries(buffers).map(([name, data]) => [
    name,
    data instanceof Int32Array ? memory.indices(data) : memory.vector(data),
  ]);
  for (const [name, words] of Object.entries(uniforms)) bound.push([name, memory.upload(name, words, USAGE.uniform)]);
  const shared = { flag, length: job.count, coefficients, dots: sum && [sum] };
  return plan([{ ...job, buffers: Object.fromEntries(bound) }], shared, slots);
}

export function lowerRepacking(work: Repacking, { memory, slots }: Resources): DispatchPlan[] {
  const { target, values, rowSums } = work;
  const { layout, bands, extended } = memory.matrix(target);
  const traced = traceSources(work, { bindingLimit: memory.bindingLimit, extended });
  const jobs = bands.map((band, n) => {
    const sources = traced[n];
    return {
      shader: 'refresh/gather',
      settings: { rowSums: !!rowSums, low: !!band.low, bfloats: !!band.bfloats },
      buffers: {
        ...memory.vectors({ given: values, rowSums }),
        sources: memory.indices(sources),
        out: band.values,
        low: band.low,
        bfloats: band.bfloats,
      },
      count: sources.length / (band.bfloats ? 2 : 1),
      fields: { valuesTail: band.valuesTail * (layout === 'quad' ? 4 : 1) },
    };
  });
  return plan(jobs, { length: 0, coefficients: [{ factor: 1 }] }, slots);
}
