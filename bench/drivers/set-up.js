// A set-up alone, in a cold process.
import { createSolver } from 'vcycle';
import { runTask } from './task.js';

await runTask(async ({ A, b }, options) => {
  const solver = await createSolver(A, options);
  // Only a solve reports the set-up's times, and one for b = 0 ends at once.
  const { setupMs, hostSetupMs } = (await solver.solve(new Float64Array(b.length))).stats;
  solver.destroy();
  return { setupMs, hostSetupMs };
});
