import type { BasisLaunch } from '../launch.js';
import { type DispatchPlan, plan, quads, type Resources } from './job.js';
import { WORKGROUP } from './packed.js';

/** One thread later adds up this many partial sums for each vector. */
const PROJECTING_WORKGROUPS = 128;

export function lowerBasis(
  { action, basis, count, v, weights, factor, flag }: BasisLaunch,
  { memory, slots }: Resources,
): DispatchPlan[] {
  const reduces = action === 'project';
  const coefficients = [
    { factor: 1, scalar: count },
    { factor, scalar: weights },
  ];
  return memory.panels(basis).flatMap(({ buffer, first, size }) => {
    const partials = reduces ? slots.reserve(PROJECTING_WORKGROUPS * Math.ceil(size / 4)) : 0;
    const job = {
      shader: 'basis',
      settings: { store: action === 'store', add: action === 'add', reduces, sumsAtOnce: 4 },
      buffers: { basis: buffer, v: memory.vector(v) },
      count: quads(v),
      maxWorkgroups: reduces ? PROJECTING_WORKGROUPS : undefined,
      fields: { origin: first, panel: size, partials },
    };
    const [pass] = plan([job], { flag, length: v.length, coefficients }, slots);
    if (!reduces) return [pass];
    const params = Uint32Array.of(slots.slot(flag), slots.slot(weights) + first, size, partials, pass.workgroups);
    return [pass, { shader: 'basis-sums', settings: {}, buffers: {}, params, workgroups: Math.ceil(size / WORKGROUP) }];
  });
}
