import { seconds } from '../table.js';
import { each, worst } from '../targets.js';
import { outcomeTable, trialsFor } from './outcomes.js';

/** A scalar and a block problem. Each run costs two set-ups, so all problems would double the benchmark's time. */
const PROBLEMS = ['poisson3d', 'elasticity3d'];

const ratio = (run) => run.updateMs / run.setupMs;

const COLUMNS = {
  'set-up s': (run) => seconds(run.setupMs),
  'update s': (run) => seconds(run.updateMs),
  ratio: (run) => ratio(run).toFixed(2),
  'iterations after': (run) => run.iterations,
};

export const update = {
  title: 'new values beside a fresh set-up in the same warm process',
  run: (bench) => bench.measure(PROBLEMS, () => trialsFor([bench.gpu, 'cpu'], { task: 'update' })),
  report: (results) => outcomeTable(results, COLUMNS),
  targets: ({ gpu }) => [
    {
      title: `update / a fresh set-up, worst of ${PROBLEMS.join(' and ')}, on the same cores`,
      atMost: 0.5,
      needs: each(PROBLEMS, [gpu, 'cpu']),
      figure: worst(ratio),
    },
  ],
};
