import { FACTORISED } from '../problems.js';
import { count, rounded, seconds } from '../table.js';
import { each, geometricMean } from '../targets.js';
import { outcomeTable } from './outcomes.js';

const ONE_THREAD = 'cpu, 1 thread';

const COLUMNS = {
  rows: (run) => count(run.rows),
  'entries of L': (run) => count(run.entries),
  'factorise s': (run) => seconds(run.setupMs),
  'solve ms': (run) => rounded(run.solveMs),
  'three at once ms': (run) => rounded(run.manyMs),
};

const TRIALS = {
  [ONE_THREAD]: { contender: 'cpu', task: 'factorize', options: { threads: 1 } },
  cholmod: { contender: 'cholmod', task: 'factorize' },
};

const overCholmod = (title, key) => ({
  title: `${title} / CHOLMOD's, mean, one core each`,
  atMost: 1.5,
  needs: each(FACTORISED, [ONE_THREAD, 'cholmod']),
  figure: (...runs) => geometricMean(FACTORISED.map((_, k) => runs[2 * k][key] / runs[2 * k + 1][key])),
});

export const factorisation = {
  title: 'factorize and its solves, beside CHOLMOD',
  run: (bench) => bench.measure(FACTORISED, () => TRIALS),
  report: (results) => outcomeTable(results, COLUMNS),
  targets: () => [overCholmod('factorise, with the analysis', 'setupMs'), overCholmod('a later solve', 'solveMs')],
};
