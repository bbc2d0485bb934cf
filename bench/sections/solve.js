import { availableParallelism } from 'node:os';
import { succeeded } from '../measure.js';
import { count, rounded, seconds, table } from '../table.js';
import { each, geometricMean, worst } from '../targets.js';
import { outcomeTable, trialsFor } from './outcomes.js';

/** In applications of the preconditioner, which for CG are its iterations. */
const CAPS = {
  poisson2d: 16,
  poisson3d: 16,
  aniso2d: 16,
  jump3d: 16,
  spe10: 25,
  neumann2d: 16,
  convdiff2d: 40,
  elasticity3d: 30,
};
/** DUNE does not solve neumann2d. */
const IN_MEAN = [...Object.keys(CAPS).filter((name) => name !== 'neumann2d'), 'surface'];
const POISSON = ['poisson2d', 'poisson3d'];
const MILLION_ROWS = [...POISSON, 'spe10'];
/** The other contenders have sections of their own. */
const SOLVERS = ['webgpu', 'dawn', 'cpu', 'dune', 'hypre'];
const GMRES_RESTART = 30;

const ONE_THREAD = ', 1 thread';
const SET_UP_ON_ONE_THREAD = `${ONE_THREAD}, set-up only`;

/** The cores that each side of a ratio to a peer had. */
function cores(label) {
  const ours = label.includes(ONE_THREAD) ? 1 : availableParallelism();
  return `${ours} ${ours === 1 ? 'core' : 'cores'} to 1`;
}

const solveMs = (run) => run.solveMs;
const totalMs = (run) => run.setupMs + run.solveMs;
const hostSetupMs = (run) => run.hostSetupMs ?? run.setupMs;
/** BiCGStab applies the preconditioner twice an iteration, and plain GMRES once more at the end of each cycle. */
const applications = ({ method, iterations }) =>
  iterations + ({ bicgstab: iterations, gmres: Math.ceil(iterations / GMRES_RESTART) }[method] ?? 0);
const dispatchesEach = (run) => run.dispatches / Math.max(run.iterations, 1);
/** An f32 CSR product reads values and columns, then row pointers, x and y, at four bytes each. */
const traffic = (run) => run.bytesMoved / (8 * run.nnz + 12 * run.rows);
const gpuBytesEach = (run) => run.gpuBytes / run.rows;
const peakMegabytes = (run) => run.peakBytes / 1e6;

/** Each divides a time of ours by a peer's. */
const RATIOS = [
  ...['webgpu', 'dawn'].flatMap((name) => [
    { title: `${name} / dune, solve`, ours: name, peer: 'dune', time: solveMs },
    ...[name + SET_UP_ON_ONE_THREAD, name].map((ours) => ({
      title: `${name} / hypre, host set-up`,
      ours,
      peer: 'hypre',
      time: hostSetupMs,
    })),
  ]),
  ...['dune', 'hypre'].flatMap((peer) =>
    [`cpu${ONE_THREAD}`, 'cpu'].map((ours) => ({ title: `cpu / ${peer}, set-up + solve`, ours, peer, time: totalMs })),
  ),
];

const COSTS = {
  method: (run) => run.method,
  'host set-up s': (run) => seconds(run.hostSetupMs),
  'dispatches an iteration': (run) => count(dispatchesEach(run)),
  'read-backs': (run) => count(run.readbacks),
  traffic: (run) => count(traffic(run)),
  'GPU bytes a row': (run) => count(gpuBytesEach(run)),
  'peak MB': (run) => rounded(peakMegabytes(run)),
};

export const solve = {
  title: 'every problem with default options, beside the peers',
  run: (bench) =>
    bench.measure(
      bench.problems
        .filter(({ isScene, isFactorised, isHard }) => !isScene && !isFactorised && !isHard)
        .map(({ name }) => name),
      (_, { name }) => ({
        ...trialsFor(['cpu'], { options: { threads: 1 } }, ONE_THREAD),
        ...trialsFor(SOLVERS),
        // The solve on the adapter does not depend on the host's threads.
        ...trialsFor(
          MILLION_ROWS.includes(name) ? [bench.gpu] : [],
          { task: 'set-up', options: { threads: 1 } },
          SET_UP_ON_ONE_THREAD,
        ),
      }),
    ),
  report: (results) =>
    [times, ratios, costs]
      .map((part) => part(Object.entries(results)))
      .filter(Boolean)
      .join('\n\n'),
  targets: ({ gpu }) => [...timeTargets(gpu), ...costTargets(gpu), ...capTargets(gpu)],
};

function timeTargets(gpu) {
  // The outcomes come in pairs: ours, then the peer's.
  const side = (runs, which) => runs.filter((_, k) => k % 2 === which);
  const sum = (values) => values.reduce((total, value) => total + value);
  const ratio =
    (combine, time) =>
    (...runs) =>
      combine(side(runs, 0).map(time)) / combine(side(runs, 1).map(time));
  const mean = (title, atMost, ours, peer, time) => ({
    title: `${title}, mean, ${cores(ours)}`,
    atMost,
    needs: each(IN_MEAN, [ours, peer]),
    figure: ratio(geometricMean, time),
  });
  const hostSetUp = (threads, atMost, ours) => ({
    title: `host set-up with packing / hypre's, ${threads}, sum of the million-row problems, ${cores(ours)}`,
    atMost,
    needs: each(MILLION_ROWS, [ours, 'hypre']),
    figure: ratio(sum, hostSetupMs),
  });
  return [
    mean("WebGPU solve / DUNE's", 0.55, gpu, 'dune', solveMs),
    {
      title: `WebGPU solve / DUNE's, worst problem, ${cores(gpu)}`,
      atMost: 1.2,
      needs: each(IN_MEAN, [gpu, 'dune']),
      figure: (...runs) => Math.max(...side(runs, 0).map((run, k) => solveMs(run) / solveMs(side(runs, 1)[k]))),
    },
    mean("CPU set-up + solve / DUNE's", 0.75, 'cpu', 'dune', totalMs),
    mean("CPU set-up + solve / hypre's, threads: 1", 0.9, `cpu${ONE_THREAD}`, 'hypre', totalMs),
    mean("CPU set-up + solve / hypre's, default threads", 0.6, 'cpu', 'hypre', totalMs),
    hostSetUp('threads: 1', 0.8, gpu + SET_UP_ON_ONE_THREAD),
    hostSetUp('default threads', 0.5, gpu),
  ];
}

function costTargets(gpu) {
  const poisson = (title, atMost, figure) => ({
    title: `${title}, worse Poisson problem`,
    atMost,
    needs: each(POISSON, [gpu]),
    figure: worst(figure),
  });
  const cube = (title, atMost, label, figure) => ({
    title: `${title}, poisson3d`,
    atMost,
    needs: [['poisson3d', label]],
    figure,
  });
  return [
    poisson("bytes moved / an f32 CSR product's", 70, traffic),
    poisson('dispatches an iteration', 26, dispatchesEach),
    poisson('read-backs a solve', 4, (run) => run.readbacks),
    cube('GPU bytes a row', 300, gpu, gpuBytesEach),
    ...[gpu, 'cpu'].map((label) => cube(`peak host MB, ${label}`, 1000, label, peakMegabytes)),
  ];
}

function capTargets(gpu) {
  return Object.entries(CAPS).map(([name, atMost]) => ({
    title: `${name === 'convdiff2d' ? 'applications' : 'iterations'}, ${name}, worse back end`,
    atMost,
    needs: each([name], [gpu, 'cpu']),
    figure: worst(applications),
  }));
}

function times(problems) {
  const contenders = Object.keys(problems[0][1]).filter((label) => !label.endsWith(SET_UP_ON_ONE_THREAD));
  const cell = ({ error, failure, iterations, setupMs, solveMs, residual }) => {
    if (error) return 'error';
    return `${failure ?? `${iterations}, ${seconds(setupMs)} + ${seconds(solveMs)}`} (${residual.toExponential(0)})`;
  };
  const body = problems.map(([name, outcomes]) => [
    name,
    count(outcomes[contenders[0]].rows),
    ...contenders.map((label) => cell(outcomes[label])),
  ]);
  return `Iterations, set-up s + solve s (true residual)\n\n${table(['problem', 'rows', ...contenders], body)}`;
}

function ratios(problems) {
  const columns = RATIOS.filter(({ ours, peer }) => problems.some(([, runs]) => ours in runs && peer in runs));
  if (columns.length === 0) return undefined;
  const values = columns.map(({ ours, peer, time }) =>
    problems.map(([, { [ours]: a, [peer]: b }]) => (succeeded(a) && succeeded(b) ? time(a) / time(b) : null)),
  );
  const mean = (column) => {
    const known = column.filter((ratio, row) => ratio !== null && problems[row][0] !== 'neumann2d');
    return known.length > 0 ? `(of ${known.length}) ${geometricMean(known).toFixed(2)}` : '-';
  };
  const body = problems.map(([name], row) => [name, ...values.map((column) => column[row]?.toFixed(2) ?? '-')]);
  body.push(['geometric mean', ...values.map(mean)]);
  const header = ['problem', ...columns.map(({ title, ours }) => `${title}, ${cores(ours)}`)];
  return `Our time over the peer's, where both solved the system. The mean leaves out neumann2d\n\n${table(header, body)}`;
}

function costs(problems) {
  const body = outcomeTable(
    Object.fromEntries(problems),
    COSTS,
    (run) => succeeded(run) && !run.peer && 'iterations' in run,
  );
  const caption =
    'Our costs. Traffic is the bytes that a solve moves, in f32 CSR products with A. The peak is of the whole process,\n' +
    "with the caller's arrays, and on a software adapter with the GPU's buffers";
  return body && `${caption}\n\n${body}`;
}
