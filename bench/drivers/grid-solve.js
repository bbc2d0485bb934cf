// A set-up and a first solve of Poisson's equation by the grid solver, in a cold process.
import { createGridSolver } from 'vcycle/grid';
import { runTask, solveOnce } from './task.js';
import { timed } from './timing.js';

await runTask(async ({ b, dimension }, options) => {
  const size = Array(dimension).fill(Math.round(b.length ** (1 / dimension)));
  const [solver, setupMs] = await timed(() => createGridSolver({ ...options, size, boundary: 'open' }));
  const figures = { ...(await solveOnce(solver, b, options)), setupMs };
  solver.destroy();
  return figures;
});
