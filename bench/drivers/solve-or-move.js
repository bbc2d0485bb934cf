// A set-up and a first solve, which may finish on the CPU. Its `backend` then says so.
import { runTask, setUpAndSolve } from './task.js';

await runTask(async (system, options) => {
  const figures = await setUpAndSolve(system, options);
  return figures.converged ? { ...figures, failure: undefined } : figures;
});
