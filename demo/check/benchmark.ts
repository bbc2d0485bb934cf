import { createSolver, type SolverOptions } from 'vcycle';
import { poisson3d } from 'vcycle/gallery';
import { bytes, count, duration } from '../shell/format.js';
import { type Gpu, processorName } from '../shell/gpu.js';

const SIDES = { small: 24, medium: 48, large: 72 };
/** The first solve pays for warming up, so the best of a few counts. */
const REPEATS = 3;
const RTOL = 1e-8;

export function describeBenchmark({ size, software }: Gpu): string {
  const side = SIDES[size];
  const task = `3D Poisson, ${count(side ** 3)} unknowns, AMG and CG to ${RTOL}, best of ${REPEATS}.`;
  return software ? `${task} This adapter is emulated on the CPU: its times say nothing about any GPU.` : task;
}

/** Where it ran, the iterations, the times of set-up and solve, and the rate at which the kernels moved data. */
export async function benchmark(gpu: Gpu, where: Pick<SolverOptions, 'device' | 'backend'>): Promise<string[]> {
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
