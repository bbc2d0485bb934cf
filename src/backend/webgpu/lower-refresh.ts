import type { RefreshLaunch, RepackLaunch } from '../launch.js';
import { type DispatchPlan, plan, type Resources } from './job.js';
import { packOperator } from './pack.js';

export function lowerRefresh(
  { shader, settings, buffers, count, fields, factor }: RefreshLaunch,
  { memory, slots }: Resources,
): DispatchPlan[] {
  const bound = Object.entries(buffers).map(([name, data]) => [
    name,
    data instanceof Int32Array ? memory.indices(data) : memory.vector(data),
  ]);
  return plan(
    [{ shader, settings, buffers: Object.fromEntries(bound), count, fields }],
    { length: count, coefficients: [factor] },
    slots,
  );
}

/** Packs the matrix once more to learn where each stored value comes from, and gathers accordingly. */
export function lowerRepack({ target, values, rowSums }: RepackLaunch, { memory, slots }: Resources): DispatchPlan[] {
  const { layout, bands, extended } = memory.matrix(target);
  const traced = packOperator(target, { bindingLimit: memory.bindingLimit, extended, traced: true });
  const jobs = bands.map((band, n) => {
    const sources = traced.bands[n].sources as Int32Array;
    return {
      shader: 'refresh/gather',
      settings: { rowSums: !!rowSums, low: !!band.low },
      buffers: {
        ...memory.vectors({ given: values, rowSums }),
        sources: memory.indices(sources),
        out: band.values,
        low: band.low,
      },
      count: sources.length,
      fields: { valuesTail: band.valuesTail * (layout === 'quad' ? 4 : 1) },
    };
  });
  return plan(jobs, { length: 0, coefficients: [{ factor: 1 }] }, slots);
}
