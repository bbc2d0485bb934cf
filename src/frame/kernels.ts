import { coefficient, type Factor, type Recorder } from '../backend/recorder.js';
import { type RefreshJob, refreshLaunch } from '../backend/webgpu/lower-refresh.js';

/** Records one of the kernels that only frames need, which are in shaders/frame. */
export function runKernel(
  ops: Recorder,
  job: Omit<RefreshJob, 'settings'> & Partial<RefreshJob>,
  factor: Factor = 1,
): void {
  ops.push(refreshLaunch({ settings: {}, ...job }, coefficient(factor)));
}
