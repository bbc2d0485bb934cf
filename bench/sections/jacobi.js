import { each } from '../targets.js';
import { outcomeTable, SOLVE_COLUMNS } from './outcomes.js';

/** The iterations grow with the grid's side, and at full size are well past the default limit. */
const JACOBI_CG = { method: 'cg', preconditioner: 'jacobi', maxIterations: 100_000 };

/** Jacobi-CG takes minutes on a software adapter, so this is one run. */
export const jacobi = {
  title: 'Jacobi-CG beside the default, on the same adapter, from one run',
  run: (bench) =>
    bench.measure(
      ['poisson2d'],
      () => ({
        'Jacobi-CG': { contender: bench.gpu, options: JACOBI_CG },
        default: { contender: bench.gpu },
      }),
      1,
    ),
  report: (results) => outcomeTable(results, SOLVE_COLUMNS),
  targets: () => [
    {
      title: "Jacobi-CG's solve / ours, poisson2d",
      atLeast: 25,
      needs: each(['poisson2d'], ['Jacobi-CG', 'default']),
      figure: (slow, ours) => slow.solveMs / ours.solveMs,
    },
  ],
};
