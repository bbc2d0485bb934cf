import type { Description, SolveResult } from '../node.js';
import type { Refusal } from './exit.js';
import { columns, count, duration } from './format.js';

type Result = Omit<SolveResult, 'x'>;

/** One preconditioner's outcome: a solver and its result, or else a refusal. */
export interface Row {
  readonly name: string;
  readonly preconditioner: unknown;
  readonly solver?: Description;
  readonly result?: Result;
  readonly refusal?: Refusal;
}

const HEADER = ['preconditioner', 'status', 'method', 'back end', 'iterations', 'residual', 'set-up', 'solve', 'total'];
const NUMERIC = [4, 5, 6, 7, 8];

const totalMs = ({ stats }: Result): number => stats.setupMs + stats.solveMs;

export function comparisonText(rows: Row[]): string {
  const notes = rows.flatMap(({ name, result }) => result?.stats.fallbacks.map((text) => `${name}: ${text}`) ?? []);
  const table = columns([HEADER, ...rows.map(cells)], { numeric: NUMERIC });
  return [table, '', ...notes, verdict(rows)].join('\n');
}

function cells({ name, result, refusal }: Row): string[] {
  if (!result) return [name, refusal?.code === 'aborted' ? 'timed out' : 'refused', refusal?.message ?? ''];
  const { status, iterations, residual, stats } = result;
  return [
    name === 'auto' ? `auto (${stats.preconditioner})` : name,
    status,
    stats.method,
    stats.backend,
    count(iterations),
    residual.toExponential(1),
    ...[stats.setupMs, stats.solveMs, totalMs(result)].map(duration),
  ];
}

function verdict(rows: Row[]): string {
  const converged = rows.flatMap(({ name, result }) => (result?.converged ? [{ name, result }] : []));
  if (converged.length === 0) return 'None converged.';
  const quickest = (time: (result: Result) => number): string =>
    converged.reduce((best, row) => (time(row.result) < time(best.result) ? row : best)).name;
  return `Quickest in total: ${quickest(totalMs)}. Quickest once set up: ${quickest(({ stats }) => stats.solveMs)}.`;
}
