// Each section takes the rows { name, rows, nnz, outcomes }, and gives Markdown, or nothing if it has nothing to say.
import { availableParallelism, cpus } from 'node:os';
import { succeeded } from './measure.js';
import { table } from './table.js';

const SECTIONS = [times, ratios, costs, notes];

/** Each divides a time of ours by a peer's. */
const RATIOS = [
  ...['webgpu', 'dawn'].flatMap((ours) => [
    { title: `${ours} / dune, solve`, ours, peer: 'dune', time: (run) => run.solveMs },
    { title: `${ours} / hypre, host set-up`, ours, peer: 'hypre', time: (run) => run.hostSetupMs ?? run.setupMs },
  ]),
  ...['dune', 'hypre'].map((peer) => ({
    title: `cpu / ${peer}, set-up + solve`,
    ours: 'cpu',
    peer,
    time: (run) => run.setupMs + run.solveMs,
  })),
];

const seconds = (ms) => (ms / 1000).toFixed(ms < 100 ? 3 : 2);
const count = (value) => Math.round(value).toLocaleString('en-US');
const flatten = (results) =>
  results.flatMap((problem) =>
    Object.entries(problem.outcomes).map(([contender, run]) => ({ problem, contender, run })),
  );

export function report(results, runs) {
  const sections = [setting(results, runs), ...SECTIONS.map((section) => section(results))];
  return sections.filter(Boolean).join('\n\n');
}

function setting(results, runs) {
  const adapters = flatten(results)
    .filter(({ run }) => run.adapter)
    .map(({ contender, run: { adapter } }) => {
      const kind = adapter.software
        ? 'a software adapter: it uses every core, and says little about a GPU'
        : 'hardware';
      return `${contender} ran on ${adapter.name}, ${kind}.`;
    });
  return [
    `${cpus()[0]?.model ?? process.arch}, ${availableParallelism()} cores, Node ${process.versions.node}.`,
    `${runs === 1 ? 'One run' : `Medians of ${runs} runs`}, each in a new process. The peers use one core.`,
    ...new Set(adapters),
  ].join('\n');
}

function times(results) {
  const contenders = Object.keys(results[0].outcomes);
  const cell = ({ error, failure, iterations, setupMs, solveMs, residual }) => {
    if (error) return 'error';
    return `${failure ?? `${iterations}, ${seconds(setupMs)} + ${seconds(solveMs)}`} (${residual.toExponential(0)})`;
  };
  const body = results.map(({ name, rows, outcomes }) => [name, count(rows), ...Object.values(outcomes).map(cell)]);
  return `Iterations, set-up s + solve s (true residual)\n\n${table(['problem', 'rows', ...contenders], body)}`;
}

function ratios(results) {
  const columns = RATIOS.filter(({ ours, peer }) => ours in results[0].outcomes && peer in results[0].outcomes);
  if (columns.length === 0) return undefined;
  const values = columns.map(({ ours, peer, time }) =>
    results.map(({ outcomes: { [ours]: a, [peer]: b } }) => (succeeded(a) && succeeded(b) ? time(a) / time(b) : null)),
  );
  const mean = (column) => {
    const known = column.filter((ratio) => ratio !== null);
    if (known.length === 0) return '-';
    const value = Math.exp(known.reduce((sum, ratio) => sum + Math.log(ratio), 0) / known.length).toFixed(2);
    return known.length < column.length ? `(of ${known.length}) ${value}` : value;
  };
  const body = results.map(({ name }, row) => [name, ...values.map((column) => column[row]?.toFixed(2) ?? '-')]);
  body.push(['geometric mean', ...values.map(mean)]);
  const header = ['problem', ...columns.map(({ title }) => title)];
  return `Our time over the peer's, where both solved the system\n\n${table(header, body)}`;
}

function costs(results) {
  const body = flatten(results)
    .filter(({ run }) => succeeded(run) && run.backend)
    .map(({ problem: { name, rows, nnz }, contender, run }) => {
      // Values and columns, then row pointers, x and y, at four bytes each.
      const productBytes = 8 * nnz + 12 * rows;
      const perIteration = run.dispatches / Math.max(run.iterations, 1);
      const counts = [perIteration, run.readbacks, run.bytesMoved / productBytes, run.gpuBytes / rows];
      return [name, contender, seconds(run.hostSetupMs), seconds(run.repeatMs), ...counts.map(count)];
    });
  if (body.length === 0) return undefined;
  const header = [
    'problem',
    'contender',
    'host set-up s',
    'second solve s',
    'dispatches an iteration',
    'read-backs',
    'traffic',
    'GPU bytes a row',
  ];
  return `Our costs. Traffic is the bytes that a solve moves, in f32 CSR products with A\n\n${table(header, body, 2)}`;
}

function notes(results) {
  const lines = flatten(results).flatMap(({ problem, contender, run }) =>
    (run.error ? [run.error] : (run.fallbacks ?? [])).map(
      (note) => `- ${problem.name}, ${contender}: ${note.replace(/\s+/g, ' ')}`,
    ),
  );
  return lines.join('\n');
}
