// A set-up and a first solve.
import { createSolver } from 'vcycle';
import { peakBytes, runTask, solveOnce } from './task.js';
import { timed } from './timing.js';

await runTask(async ({ A, b }, options) => {
  const [solver, setupMs] = await timed(() => createSolver(A, options));
  const figures = { ...(await solveOnce(solver, b, options)), setupMs, peakBytes: peakBytes() };
  solver.destroy();
  return figures;
});
