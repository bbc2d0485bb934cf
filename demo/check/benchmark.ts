import { createSolver, type SolverOptions } from 'vcycle';
import { poisson2d, poisson3d } from 'vcycle/gallery';
import { bytes, count, duration } from '../shell/format.js';
import { type Gpu, processorName } from '../shell/gpu.js';
import { type Frame, gridFrame, matrixFrame, runFrame } from './frames.js';
import { timedEncoder } from './timestamps.js';

const SIDES = { small: 16, medium: 48, large: 72 };
/** The first solve pays for warming up, so the best of a few counts. */
const REPEATS = 3;
const RTOL = 1e-8;
const FRAME_SIDES = { small: 32, medium: 256, large: 512 };
const FRAME_TOLERANCES = { rtol: 1e-2, maxIterations: 8 };

/** One table of times. Each row's function gives its cells. */
export interface Benchmark {
  id: string;
  task: string;
  rows: Record<string, () => Promise<string[]>>;
  /** A row's cells as a line of the report. */
  line(cells: string[]): string;
}

export function benchmarksFor(gpu: Gpu): Benchmark[] {
  const { device, size, software } = gpu;
  const caveat = software ? ' This is a software adapter, run by the CPU: its times say nothing about any GPU.' : '';
  const side = FRAME_SIDES[size];
  const solves: Benchmark = {
    id: 'benchmark',
    task:
      `Poisson's equation in 3D with ${count(SIDES[size] ** 3)} unknowns, solved to ${RTOL} by ` +
      `conjugate gradients with algebraic multigrid. Best of ${REPEATS}.${caveat}`,
    rows: { WebGPU: () => timeSolve(gpu, { device }), CPU: () => timeSolve(gpu, { backend: 'cpu' }) },
    line: ([processor, iterations, setUp, solve, rate]) =>
      `${processor}: ${iterations} iterations, set-up ${setUp}, solve ${solve}, ${rate}`,
  };
  const frames: Benchmark = {
    id: 'frames',
    task:
      `New coefficients, then a solve from zero to ${FRAME_TOLERANCES.rtol}, on ${count(side ** 2)} cells in 2D. Timestamps ` +
      `come from the adapter; the clock also counts encoding and waiting. Best of ${REPEATS}.${caveat}`,
    rows: {
      Matrix: async () => timeFrame(gpu, 'Matrix', await matrixFrame(device, poisson2d(side), { updates: true })),
      Grid: async () => timeFrame(gpu, 'Grid', await gridFrame(device, [side, side])),
    },
    line: ([solver, iterations, stamped, clocked]) =>
      `${solver}: ${iterations} iterations, by timestamps ${stamped}, by the clock ${clocked}`,
  };
  return [solves, frames];
}

/** The solver and where it ran, the iterations, and the frame's time by timestamps and by the page's clock. */
async function timeFrame(gpu: Gpu, name: string, frame: Frame): Promise<string[]> {
  const { device } = gpu;
  let [stampedMs, clockedMs, iterations] = [Infinity, Infinity, 0];
  try {
    for (let repeat = 0; repeat < REPEATS; repeat++) {
      const { encoder, elapsedMs } = timedEncoder(device);
      encoder.clearBuffer(frame.x);
      const start = performance.now();
      const status = await runFrame(device, encoder, frame, FRAME_TOLERANCES);
      clockedMs = Math.min(clockedMs, performance.now() - start);
      stampedMs = Math.min(stampedMs, (await elapsedMs()) ?? Infinity);
      if (!status.converged) throw new Error(status.message);
      iterations = status.iterations;
    }
  } finally {
    frame.destroy();
  }
  const stamped = stampedMs < Infinity ? duration(stampedMs) : 'none';
  return [`${name}, on the ${processorName('webgpu', gpu)}`, count(iterations), stamped, duration(clockedMs)];
}

/** Where it ran, the iterations, the times of set-up and solve, and the rate at which the kernels moved data. */
async function timeSolve(gpu: Gpu, where: Pick<SolverOptions, 'device' | 'backend'>): Promise<string[]> {
  const { A, b } = poisson3d(SIDES[gpu.size]);
  const solver = await createSolver(A, { ...where, method: 'cg', preconditioner: 'amg', rtol: RTOL });
  try {
    let best = await solver.solve(b);
    for (let repeat = 1; repeat < REPEATS; repeat++) {
      const result = await solver.solve(b);
      if (result.stats.solveMs < best.stats.solveMs) best = result;
    }
    const { backend, setupMs, solveMs, bytesMoved, fallbacks } = best.stats;
    if (!best.converged || fallbacks.length > 0) throw new Error([best.message, ...fallbacks].join(' '));
    const rate = `${bytes(bytesMoved / (solveMs / 1000))}/s`;
    return [processorName(backend, gpu), count(best.iterations), duration(setupMs), duration(solveMs), rate];
  } finally {
    solver.destroy();
  }
}
