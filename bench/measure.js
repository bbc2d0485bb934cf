import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readSolution, writeSystem } from './system-file.js';

/**
 * @typedef {object} Outcome What a driver printed, with the true residual. Ours add all of `result.stats`.
 * @property {string} [error] Why there is no answer. Nothing else is set then.
 * @property {string} [failure] Why the answer does not count.
 * @property {number} iterations
 * @property {number} setupMs
 * @property {number} solveMs
 * @property {number} residual
 */

/** The peers stop by a recurrence, which drifts from the true residual. Within this factor their answer counts. */
const RESIDUAL_SLACK = 10;

/**
 * Solves a system `runs` times with each driver, each time in a new process, and gives the medians by contender.
 * The contenders take turns, so that a busy spell on the machine slows them alike.
 * @param {import('./problems.js').System} system
 * @param {Record<string, import('./contenders.js').Driver>} drivers
 * @returns {Record<string, Outcome>}
 */
export function measure(system, drivers, runs, folder) {
  const files = { system: join(folder, 'system'), solution: join(folder, 'solution') };
  writeSystem(files.system, system);
  const samples = Object.entries(drivers).map(([name, driver]) => ({ name, driver, outcomes: [] }));
  for (let run = 0; run < runs; run++) {
    for (const { driver, outcomes } of samples) {
      if (outcomes.every(succeeded)) outcomes.push(runOnce(driver, system, files));
    }
  }
  return Object.fromEntries(samples.map(({ name, outcomes }) => [name, summarise(outcomes)]));
}

export const succeeded = (outcome) => outcome !== undefined && !outcome.error && !outcome.failure;

function runOnce({ command, env }, system, files) {
  const [program, ...args] = [...command, files.system, files.solution];
  const child = spawnSync(program, args, { env: { ...process.env, NO_COLOR: '1', ...env }, encoding: 'utf8' });
  if (child.status !== 0) {
    return { error: child.error?.message || child.stderr.trim() || `ended by ${child.signal ?? child.status}` };
  }
  const outcome = JSON.parse(child.stdout.trim().split('\n').at(-1));
  const residual = trueResidual(system, readSolution(files.solution));
  const missed = residual <= RESIDUAL_SLACK * system.rtol ? undefined : 'fails';
  return { ...outcome, residual, failure: outcome.failure ?? missed };
}

function trueResidual({ A, b }, x) {
  if (!x.every(Number.isFinite)) return Number.NaN;
  const norm = (v) => Math.sqrt(v.reduce((sum, entry) => sum + entry * entry, 0));
  return norm(A.multiply(x).map((entry, i) => b[i] - entry)) / (norm(b) || 1);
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
