import type { RefreshLaunch } from '../launch.js';
import type { Coefficient, Operator, Vector } from '../operands.js';
import { type Job, plan } from './job.js';
import { bytesOf } from './memory.js';
import { packOperator } from './pack.js';

export interface RefreshJob extends Omit<Job, 'buffers'> {
  readonly buffers: Readonly<Record<string, Vector | Int32Array>>;
  /** The part of its buffers that it touches. Default: all. */
  readonly share?: number;
}

export function refreshLaunch({ buffers, share = 1, ...job }: RefreshJob, factor: Coefficient): RefreshLaunch {
  const sizes = Object.values(buffers).map((data) => (data instanceof Int32Array ? data.byteLength : bytesOf(data)));
  return {
    kind: 'refresh',
    bytes: share * sizes.reduce((a, b) => a + b),
    lower({ memory, slots }) {
      const bound = Object.entries(buffers).map(([name, data]) => [
        name,
        data instanceof Int32Array ? memory.indices(data) : memory.vector(data),
      ]);
      return plan(
        [{ ...job, buffers: Object.fromEntries(bound) }],
        { length: job.count, coefficients: [factor] },
        slots,
      );
    },
  };
}

/** Overwrites an operator's packed values. It is packed once more, to learn where each of them comes from. */
export function repackLaunch(target: Operator, values: Vector, rowSums?: Vector): RefreshLaunch {
  return {
    kind: 'refresh',
    // The values, their places, and the packed copy.
    bytes: 3 * (bytesOf(values) + (rowSums ? bytesOf(rowSums) : 0)),
    lower({ memory, slots }) {
      const { layout, bands, extended } = memory.matrix(target);
      const traced = packOperator(target, { bindingLimit: memory.bindingLimit, extended, traced: true });
      const jobs = bands.map((band, n) => {
        const sources = traced.bands[n].sources as Int32Array;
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
    },
  };
}
