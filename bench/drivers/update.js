// New values on the old pattern, beside a fresh set-up.
import { createSolver } from 'vcycle';
import { runTask, solveOnce } from './task.js';
import { timed } from './timing.js';

/** A and b both grow by this, so x solves the original system only if the update took. No power of two, which scaling undoes. */
const FACTOR = 1.5;

await runTask(async ({ A, b }, options) => {
  const [values, rhs] = [A.toCsr().values, b].map((array) => array.map((value) => FACTOR * value));
  // A first set-up also pays for the device, the shaders and the JIT, which would flatter the update.
  (await createSolver(A, options)).destroy();
  const [solver, setupMs] = await timed(() => createSolver(A, options));
  const [, updateMs] = await timed(() => solver.update(values));
  const figures = { ...(await solveOnce(solver, rhs, options)), setupMs, updateMs };
  solver.destroy();
  return figures;
});
