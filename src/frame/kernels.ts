import type { Dot } from '../backend/expression.js';
import type { Vector } from '../backend/operands.js';
import { coefficient, type Factor, type Recorder } from '../backend/recorder.js';
import { type RefreshJob, refreshLaunch } from '../backend/webgpu/lower-refresh.js';

type FrameJob = Omit<RefreshJob, 'settings'> & Partial<RefreshJob>;

/** Records one of the kernels that only frames need, which are in shaders/frame. */
export function runKernel(ops: Recorder, job: FrameJob, ...factors: Factor[]): void {
  ops.push(refreshLaunch({ settings: {}, ...job }, ...factors.map(coefficient)));
}

/** The same for a kernel that adds something up over the rows of v. */
export function runSummingKernel(
  ops: Recorder,
  v: Vector,
  job: Omit<FrameJob, 'count'> & Partial<FrameJob>,
  ...factors: Factor[]
): Dot {
  const sum: Dot = { kind: 'dot', a: v, b: v };
  runKernel(ops, { count: v.length, ...job, sum }, ...factors);
  return sum;
}
