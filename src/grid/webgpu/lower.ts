import type { StencilLaunch } from '../../backend/launch.js';
import type { DispatchPlan, Resources } from '../../backend/webgpu/job.js';
import { VcycleError } from '../../errors.js';
import type { RowSource } from '../../frame/parts.js';
import type { Grid, GridWork } from '../work.js';

export function lowerForGpu(
  _grid: Grid,
  work: GridWork,
  _launch: StencilLaunch,
  _resources: Resources,
): DispatchPlan[] {
  throw new VcycleError('unsupported', `WebGPU has no kernel for a grid's ${work.action}.`);
}

export const rowsOf = (_grid: Grid): RowSource => ({ shader: 'grid/label', settings: {}, buffers: {} });
