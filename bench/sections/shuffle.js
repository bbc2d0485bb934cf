import { shuffled } from '../problems.js';
import { each } from '../targets.js';
import { outcomeTable, SOLVE_COLUMNS, trialsFor } from './outcomes.js';

export const shuffle = {
  title: 'poisson3d with its rows and columns renumbered at random',
  run: (bench) =>
    bench.measure(['poisson3d'], (system) => ({
      ...trialsFor([bench.gpu, 'cpu'], {}, ', ordered'),
      ...trialsFor([bench.gpu, 'cpu'], { system: shuffled(system) }, ', shuffled'),
    })),
  report: (results) => outcomeTable(results, SOLVE_COLUMNS),
  targets: ({ gpu }) =>
    [gpu, 'cpu'].map((contender) => ({
      title: `shuffled solve / ordered, poisson3d, ${contender}`,
      atMost: 1.5,
      needs: each(['poisson3d'], [`${contender}, shuffled`, `${contender}, ordered`]),
      figure: (mixed, ordered) => mixed.solveMs / ordered.solveMs,
    })),
};
