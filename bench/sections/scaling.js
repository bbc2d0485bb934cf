import { count, rounded } from '../table.js';
import { each } from '../targets.js';
import { outcomeTable, SOLVE_COLUMNS, trialsFor } from './outcomes.js';

/** A tenth of the rows of poisson3d(100). */
const SMALL_SIDE = 46;

/** Costs that do not grow with the rows would flatter the large problem, so shaders and the idle runtime are left out. */
export const A_ROW = {
  microseconds: (run) => (1000 * (run.hostSetupMs + run.solveMs)) / run.rows,
  'host bytes': (run) => (run.peakBytes - run.idleBytes) / run.rows,
  'GPU bytes': (run) => run.gpuBytes / run.rows,
};

export const COLUMNS_A_ROW = {
  rows: (run) => count(run.rows),
  ...SOLVE_COLUMNS,
  ...Object.fromEntries(Object.entries(A_ROW).map(([unit, cost]) => [`${unit} a row`, (run) => rounded(cost(run))])),
};

export const scaling = {
  title: 'time and memory a row, at ten times the rows',
  run: (bench) =>
    bench.measure(['poisson3d'], (_, { load }) => ({
      ...trialsFor([bench.gpu, 'cpu'], { task: 'warm-solve', system: load(SMALL_SIDE) }, ', small'),
      ...trialsFor([bench.gpu, 'cpu'], { task: 'warm-solve' }, ', large'),
    })),
  report: (results) =>
    `After a small warm-up solve. The time is the host's set-up and the solve, and host bytes are the rise of the peak\n\n${outcomeTable(results, COLUMNS_A_ROW)}`,
  targets: ({ gpu }) => [
    growth('time', gpu, A_ROW.microseconds),
    growth('time', 'cpu', A_ROW.microseconds),
    growth('host memory', gpu, A_ROW['host bytes']),
    growth('host memory', 'cpu', A_ROW['host bytes']),
    growth('GPU memory', gpu, A_ROW['GPU bytes']),
  ],
};

function growth(name, contender, cost) {
  return {
    title: `${name} a row at ten times the rows, ${contender}`,
    atMost: 1.5,
    needs: each(['poisson3d'], [`${contender}, small`, `${contender}, large`]),
    figure: (small, large) => cost(large) / cost(small),
  };
}
