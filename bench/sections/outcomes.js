import { succeeded } from '../measure.js';
import { count, seconds, table } from '../table.js';

/** The columns of any solve. */
export const SOLVE_COLUMNS = {
  iterations: (run) => count(run.iterations),
  'set-up s': (run) => seconds(run.setupMs),
  'solve s': (run) => seconds(run.solveMs),
};

/** A row for each outcome that `wanted` accepts. `columns` holds, by heading, what makes a cell of an outcome. */
export function outcomeTable(results, columns, wanted = () => true) {
  const cells = (run) => (succeeded(run) ? Object.values(columns).map((cell) => cell(run)) : [run.failure ?? 'error']);
  const rows = Object.entries(results).flatMap(([problem, outcomes]) =>
    Object.entries(outcomes).flatMap(([label, run]) => (wanted(run, label) ? [[problem, label, ...cells(run)]] : [])),
  );
  return rows.length > 0 ? table(['problem', 'run', ...Object.keys(columns)], rows, 2) : '';
}

/** The same trial for each contender, labelled by its name and `suffix`. */
export const trialsFor = (contenders, trial, suffix = '') =>
  Object.fromEntries(contenders.map((contender) => [contender + suffix, { contender, ...trial }]));
