import { HARD_CASES } from '../cases/index.js';
import { succeeded } from '../measure.js';
import { count, rounded, seconds, table } from '../table.js';
import { each, geometricMean } from '../targets.js';

const NAMES = Object.keys(HARD_CASES);
/** No iteration suits it, so it has a target of its own. */
const INDEFINITE = 'helmholtz';
/** The unit P is the time for each entry of poisson3d at this size. */
const YARDSTICK_SIDE = 40;

const CPU = { contender: 'cpu', task: 'second-solver', options: { threads: 1 } };

const totalMs = (run) => run.setupMs + run.solveMs;
const inP = (run, yardstick) => totalMs(run) / run.nnz / (totalMs(yardstick) / yardstick.nnz);
const cell = (run, text) => (run ? (succeeded(run) ? text(run) : (run.failure ?? 'error')) : '');
const brief = (run) => `${run.iterations}, ${seconds(totalMs(run))}`;

async function run(bench) {
  const yardstick = await bench.measure(['poisson3d'], (_, { load }) => ({
    cpu: { ...CPU, system: load(YARDSTICK_SIDE) },
  }));
  const trials = {
    cpu: CPU,
    gpu: { contender: bench.gpu, task: 'solve-or-move', runs: 1 },
    hypre: { contender: 'hypre' },
  };
  return { ...yardstick, ...(await bench.measure(NAMES, () => trials)) };
}

function report({ poisson3d, ...cases }) {
  const yardstick = poisson3d?.cpu;
  const rows = Object.entries(cases).map(([name, { cpu, gpu, hypre }]) => [
    name,
    cell(cpu, ({ method, preconditioner }) => `${method}, ${preconditioner}`),
    cell(cpu, ({ rows }) => count(rows)),
    cell(cpu, brief),
    cell(cpu, () => (succeeded(yardstick) ? inP(cpu, yardstick).toFixed(1) : '')),
    cell(gpu, ({ iterations, backend }) => `${iterations}${backend === 'cpu' ? ', ends on the CPU' : ''}`),
    cell(hypre, brief),
  ]);
  const header = ['case', 'ends with', 'rows', 'CPU, 1 core', 'P', 'WebGPU', 'hypre, 1 core'];
  const unit = succeeded(yardstick) ? ` poisson3d(${YARDSTICK_SIDE}) takes ${rounded(totalMs(yardstick))} ms.` : '';
  return `Iterations, and seconds of set-up and solve.${unit}\n\n${table(header, rows, 2)}`;
}

const time = (title, atMost, names, summary) => ({
  title: `time an entry in P, ${title}`,
  atMost,
  needs: each(['poisson3d', ...names], ['cpu']),
  figure: (yardstick, ...runs) => summary(runs.map((each) => inP(each, yardstick))),
});

function withinCaps(label) {
  const overCap = (run, k) => run.iterations / (HARD_CASES[NAMES[k]].cap ?? Number.POSITIVE_INFINITY);
  return {
    title: `all converge: the most iterations / their cap, ${label}`,
    atMost: 1,
    needs: each(NAMES, [label]),
    figure: (...runs) => Math.max(...runs.map(overCap)),
  };
}

const greatest = (values) => Math.max(...values);

export const hard = {
  title: 'Hard classes of matrix, with no options, beside hypre',
  run,
  report,
  targets: () => [
    withinCaps('cpu'),
    withinCaps('gpu'),
    time('mean', 1.5, NAMES, geometricMean),
    time(
      `the worst but ${INDEFINITE}`,
      6,
      NAMES.filter((name) => name !== INDEFINITE),
      greatest,
    ),
    time(INDEFINITE, 30, [INDEFINITE], greatest),
    {
      title: 'operator complexity, powerLawGraph, gpu',
      atMost: 3,
      needs: [['powerLawGraph', 'gpu']],
      figure: ({ operatorComplexity }) => operatorComplexity,
    },
  ],
};
