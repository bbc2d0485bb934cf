// The time of an iteration, as the difference between two solves that are cut short. That leaves out a solve's fixed costs.
import { createSolver } from 'vcycle';
import { runTask, solveOnce } from './task.js';

const [FEW, MANY] = [10, 160];

await runTask(async ({ A, b }, options) => {
  const solver = await createSolver(A, options);
  const solveFor = (maxIterations) => solveOnce(solver, b, options, { maxIterations });
  await solveFor(FEW);
  const [few, many] = [await solveFor(FEW), await solveFor(MANY)];
  solver.destroy();
  return {
    iterationMs: (many.solveMs - few.solveMs) / (many.iterations - few.iterations),
    failure: many.backend === options.backend ? undefined : `fell back to ${many.backend}`,
  };
});
