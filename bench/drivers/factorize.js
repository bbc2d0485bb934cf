// A factorisation in a new process, with its analysis, and then solves with the factors.
import { factorize } from 'vcycle';
import { givenOptions, runTask } from './task.js';
import { timed } from './timing.js';

// As in cholmod.cpp.
const SOLVES = 9;
const MANY = 3;

function medianMs(work) {
  const times = Array.from({ length: SOLVES }, () => {
    const began = performance.now();
    work();
    return performance.now() - began;
  });
  return times.sort((a, b) => a - b)[SOLVES >> 1];
}

await runTask(async ({ A, b }) => {
  const [factors, setupMs] = await timed(() => factorize(A, { threads: givenOptions.threads }));
  const copies = () => Array.from({ length: MANY }, () => b.slice());
  const [sides, solutions, x] = [copies(), copies(), new Float64Array(A.rows)];
  const manyMs = medianMs(() => factors.solveMany(sides, solutions));
  const solveMs = medianMs(() => factors.solve(b, x));
  return { x, iterations: 0, setupMs, solveMs, manyMs, entries: factors.describe().entries };
});
