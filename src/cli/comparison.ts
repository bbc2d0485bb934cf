import type { Description, SolveResult } from '../node.js';
import type { Refusal } from './exit.js';
import { columns, count, duration, WIDTH, wrap } from './format.js';

type Result = Omit<SolveResult, 'x'>;

/** One preconditioner's outcome: a solver and its result, or else a refusal. */
export interface Row {
  readonly name: string;
  readonly preconditioner: unknown;
  readonly solver?: Description;
  readonly result?: Result;
  readonly refusal?: Refusal;
}

const HEADER = ['preconditioner', 'status', 'method', 'iter.', 'residual', 'set-up', 'solve'];
const NUMERIC = [3, 4, 5, 6];

/** Each row runs once. Compilation and garbage collection move its time by this much, and by this factor. */
const NOISE_MS = 200;
const NOISE_FACTOR = 1.25;

export function comparisonText(rows: Row[]): string {
  const cells = [HEADER, ...rows.map(cellsOf)];
  const layOut = (table: string[][]): string => columns(table, { numeric: NUMERIC });
  const others = layOut(cells.map(([, ...rest]) => ['', ...rest]));
  const room = WIDTH - Math.max(...others.split('\n').map((line) => line.length));
  // A name that does not fit, such as JSON, is given below the table.
  const labels = rows.map(({ name }, k) => (name.length > room ? `(${k + 1})` : name));
  const table = layOut(cells.map(([name, ...rest], k) => [k > 0 ? labels[k - 1] : name.slice(0, room), ...rest]));
  const labelled = rows.map((row, k) => ({ ...row, name: labels[k] }));
  const notes = [
    ...rows.flatMap(({ name }, k) => (labels[k] === name ? [] : `${labels[k]} is ${name}`)),
    ...backends(labelled),
    ...labelled.flatMap(notesOn),
    ...verdict(labelled),
  ];
  return [table, '', ...notes.map(wrap)].join('\n');
}

function cellsOf({ name, result, refusal }: Row): string[] {
  if (!result) return [name, refusal?.code === 'aborted' ? 'timed out' : 'refused'];
  const { status, iterations, residual, stats } = result;
  const times = [stats.setupMs, stats.solveMs].map(duration);
  return [name, status, stats.method, count(iterations), residual.toExponential(1), ...times];
}

function backends(rows: Row[]): string[] {
  const on = (backend: string): string[] =>
    rows.filter(({ result }) => result?.stats.backend === backend).map(({ name }) => name);
  const [cpu, webgpu] = [on('cpu'), on('webgpu')];
  if (webgpu.length === 0) return cpu.length === 0 ? [] : ['Back end: cpu.'];
  return [`Back end: webgpu${cpu.length === 0 ? '' : `, but cpu for ${cpu.join('; ')}`}.`];
}

function notesOn({ name, result, refusal }: Row): string[] {
  if (!result) return [`${name}: ${refusal?.message}`];
  const choice = name === 'auto' ? [`it ended with ${result.stats.preconditioner}.`] : [];
  return [...choice, ...result.stats.fallbacks].map((text) => `${name}: ${text}`);
}

function verdict(rows: Row[]): string[] {
  const converged = rows.flatMap(({ name, result }) => (result?.converged ? [{ name, stats: result.stats }] : []));
  if (converged.length < 2)
    return [converged.length === 0 ? 'None converged.' : `Only ${converged[0].name} converged.`];
  const total = converged.map(({ name, stats }) => ({ name, ms: stats.setupMs + stats.solveMs }));
  const solve = converged.map(({ name, stats }) => ({ name, ms: stats.solveMs }));
  return [`Quickest in total: ${quickest(total)}.`, `Quickest once set up: ${quickest(solve)}.`];
}

/** The quickest by name, only if it is ahead of the next by more than the noise of a single run. */
export function quickest(times: { name: string; ms: number }[]): string {
  const least = Math.min(...times.map(({ ms }) => ms));
  const level = times.filter(({ ms }) => ms <= Math.max(NOISE_FACTOR * least, least + NOISE_MS));
  if (level.length === 1) return level[0].name;
  const why = least < NOISE_MS ? 'too short' : 'too close';
  const among = level.length === times.length ? '' : ` between ${level.map(({ name }) => name).join('; ')}`;
  return `the times are ${why} to tell${among}`;
}
