import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { trueResidual } from './problems.js';
import { readSolution, writeSystem } from './system-file.js';

/**
 * @typedef {object} Trial One thing to measure.
 * @property {import('./contenders.js').Driver} driver
 * @property {import('./problems.js').System} system
 * @property {string} [task] One of ours in drivers/, or one that the peer's driver knows. Default: solve.
 * @property {object} [options] For our solver.
 * @property {number} runs
 *
 * @typedef {object} Outcome What a driver printed, with the system's size, and the true residual if it solved.
 * @property {string} [error] Why there are no figures.
 * @property {string} [failure] Why the figures do not count.
 * @property {boolean} [peer]
 * @property {number} rows
 * @property {number} nnz
 */

/** The peers stop by a recurrence, which drifts from the true residual. Within this factor their answer counts. */
const PEER_SLACK = 10;

/** Each system is written once. */
const files = new Map();

function fileOf(system, folder) {
  if (!files.has(system)) {
    const path = join(folder, `system-${files.size}`);
    writeSystem(path, system);
    files.set(system, path);
  }
  return files.get(system);
}

/**
 * Runs each trial its number of times, each time in a new process, and gives their medians in order.
 * The trials take turns, so that a busy spell on the machine slows them alike.
 * @param {Trial[]} trials
 * @returns {Outcome[]}
 */
export function measure(trials, folder) {
  const samples = trials.map(() => []);
  for (let run = 0; trials.some(({ runs }) => run < runs); run++) {
    for (const [n, trial] of trials.entries()) {
      if (run < trial.runs && samples[n].every(succeeded))
        samples[n].push(runOnce(trial, fileOf(trial.system, folder), join(folder, 'solution')));
    }
  }
  return trials.map(({ driver: { peer }, system: { A } }, n) => ({
    ...summarise(samples[n]),
    peer,
    rows: A.rows,
    nnz: A.nnz,
  }));
}

export const succeeded = (outcome) => outcome !== undefined && !outcome.error && !outcome.failure;

function runOnce({ driver, system, task = 'solve', options }, systemFile, solutionFile) {
  rmSync(solutionFile, { force: true });
  const [program, ...args] = [...driver.command(task, options), systemFile, solutionFile];
  const child = spawnSync(program, args, { env: { ...process.env, NO_COLOR: '1', ...driver.env }, encoding: 'utf8' });
  if (child.status !== 0) {
    return { error: child.error?.message || child.stderr.trim() || `ended by ${child.signal ?? child.status}` };
  }
  const outcome = JSON.parse(child.stdout.trim().split('\n').at(-1));
  if (outcome.iterations === undefined) return outcome;
  const residual = trueResidual(system, readSolution(solutionFile));
  const missed = residual <= (driver.peer ? PEER_SLACK : 1) * system.rtol ? undefined : 'fails';
  return { ...outcome, residual, failure: outcome.failure ?? missed };
}

/** The median of each figure, or the run that went wrong. */
function summarise(outcomes) {
  const last = outcomes.at(-1);
  if (!succeeded(last)) return last;
  const figures = Object.keys(last).filter((key) => typeof last[key] === 'number');
  return { ...last, ...Object.fromEntries(figures.map((key) => [key, median(outcomes.map((run) => run[key]))])) };
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
