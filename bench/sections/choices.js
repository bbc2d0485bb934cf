import { succeeded } from '../measure.js';
import { seconds, table } from '../table.js';

/** A side for each gallery problem that gives it about as many rows as the hard cases have. */
const PROBLEMS = {
  poisson3d: 40,
  aniso2d: 256,
  convdiff2d: 256,
  centralConvection: undefined,
  elasticity3d: 14,
  biharmonic: undefined,
  curlCurl: undefined,
  powerLawGraph: undefined,
  stokes3d: undefined,
  helmholtz: undefined,
};

const CHOICES = {
  auto: 'auto',
  amg: 'amg',
  classical: { type: 'amg', coarsening: 'classical' },
  aggregation: { type: 'amg', coarsening: 'aggregation' },
  jacobi: 'jacobi',
  ilu: 'ilu',
  schur: 'schur',
  direct: 'direct',
};

function trialsOf(full, { name, load }) {
  const system = PROBLEMS[name] ? load(PROBLEMS[name]) : full;
  const trial = (preconditioner) => ({
    contender: 'cpu',
    task: 'second-solver',
    system,
    options: { threads: 1, preconditioner },
  });
  return Object.fromEntries(Object.entries(CHOICES).map(([label, choice]) => [label, trial(choice)]));
}

function cell(run) {
  if (succeeded(run)) return `${run.iterations}, ${seconds(run.setupMs + run.solveMs)}`;
  return run.error ? 'refuses' : 'fails';
}

export const choices = {
  title: 'each kind of problem under each preconditioner, on one core',
  run: (bench) => bench.measure(Object.keys(PROBLEMS), trialsOf),
  report(results) {
    const rows = Object.entries(results).map(([name, runs]) => [name, ...Object.values(runs).map(cell)]);
    return `Iterations, and seconds of set-up and solve.\n\n${table(['problem', ...Object.keys(CHOICES)], rows)}`;
  },
  targets: () => [],
};
