// What our drivers share. Each runs in Node or Deno as `<task>.js <options as JSON> <system file> <solution file>`.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import process from 'node:process';
import { createSolver } from 'vcycle';
import { readSystem } from '../system-file.js';
import { timed } from './timing.js';

const STATUS_FILE = '/proc/self/status';

const [json, systemPath, solutionPath] = process.argv.slice(2);

export const givenOptions = JSON.parse(json);

/** Runs `task` on the system and the solver's options, and prints the figures that it gives. An `x` among them is saved. */
export async function runTask(task) {
  try {
    const { coordinates, rtol, ...system } = readSystem(systemPath);
    const options = {
      rtol,
      ...(coordinates && { preconditioner: { type: 'amg', coordinates } }),
      ...givenOptions,
    };
    const { x, ...figures } = await task(system, options);
    if (x) writeFileSync(solutionPath, x);
    console.log(JSON.stringify(figures));
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}

/** The most memory that this process has held. On Linux, `maxRSS` starts from that of the process that spawned it. */
export function peakBytes() {
  const kibibytes = existsSync(STATUS_FILE)
    ? readFileSync(STATUS_FILE, 'utf8').match(/VmHWM:\s*(\d+)/)[1]
    : process.resourceUsage?.().maxRSS;
  return 1024 * kibibytes;
}

/** The figures of one solve, timed from outside. */
export async function solveOnce(solver, b, { backend }, limits) {
  const began = performance.now();
  const { x, converged, status, iterations, stats } = await solver.solve(b, limits);
  const solveMs = performance.now() - began;
  // A solve that moved to the CPU must not pass for one on WebGPU.
  const moved = stats.backend === backend ? undefined : `fell back to ${stats.backend}`;
  const { adapter, operatorComplexity } = solver.describe();
  return {
    ...stats,
    x,
    converged,
    iterations,
    solveMs,
    adapter,
    operatorComplexity,
    failure: converged ? moved : status,
  };
}

export async function setUpAndSolve({ A, b }, options) {
  const [solver, setupMs] = await timed(() => createSolver(A, options));
  const figures = { ...(await solveOnce(solver, b, options)), setupMs, peakBytes: peakBytes() };
  solver.destroy();
  return figures;
}
