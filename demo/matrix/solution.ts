import {
  createSolver,
  type Description,
  type Progress,
  type SolveResult,
  type SolverOptions,
  writeMatrixMarket,
} from 'vcycle';
import type { Problem } from 'vcycle/gallery';
import { byId, showFacts } from '../shell/dom.js';
import { download } from '../shell/files.js';
import { count, duration, messageOf, scientific } from '../shell/format.js';
import { processorName } from '../shell/gpu.js';
import { type Report, withProgress } from '../shell/progress.js';
import { Latest } from '../shell/tasks.js';

const latest = new Latest();
const downloadButton = byId<HTMLButtonElement>('download');

function say(textContent: string, className: 'good' | 'bad' | ''): void {
  Object.assign(byId('message'), { textContent, className });
}

function clear(): void {
  say('Solving…', '');
  showFacts(byId('facts'), {});
  byId('description').hidden = true;
  downloadButton.disabled = true;
}

function show({ x, converged, message, iterations, residual, stats }: SolveResult, description: Description): void {
  say([message, ...stats.fallbacks].join(' '), converged ? 'good' : 'bad');
  showFacts(byId('facts'), {
    Iterations: count(iterations),
    'True residual': scientific(residual),
    'Set-up': duration(stats.setupMs),
    [`Solve, on the ${processorName(stats.backend, description.adapter)}`]: duration(stats.solveMs),
  });
  Object.assign(byId('description'), { textContent: String(description), hidden: false });
  downloadButton.disabled = false;
  downloadButton.onclick = () => download('x.mtx', writeMatrixMarket(x));
}

function reportTo(report: Report, { rtol = Number.EPSILON }: SolverOptions): (progress: Progress) => void {
  return (progress) => {
    if (progress.phase === 'setup') return report(`Setting up: ${progress.step}`);
    const { iterations, residual } = progress;
    const shareOfDigits = Math.min(1, Math.max(0, Math.log(residual) / Math.log(rtol) || 0));
    report(`Iteration ${count(iterations)}, residual ${scientific(residual)}`, shareOfDigits);
  };
}

async function solveAndShow({ A, b }: Problem, options: SolverOptions, signal: AbortSignal): Promise<void> {
  await withProgress('Setting up', async (report) => {
    const watch = { signal, onProgress: reportTo(report, options) };
    // #region shown
    // Set up, solve, and ask what was chosen and why.
    const solver = await createSolver(A, { ...options, ...watch });
    try {
      const result = await solver.solve(b, watch);
      signal.throwIfAborted();
      show(result, solver.describe());
    } finally {
      solver.destroy();
    }
    // #endregion
  });
}

/** Fills the solution's card, in place of any solve that is still under way. */
export function showSolution(problem: Problem, options: SolverOptions): void {
  clear();
  latest.run((signal) => solveAndShow(problem, options, signal)).catch((error) => say(messageOf(error), 'bad'));
}
