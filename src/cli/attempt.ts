import { createSolver, type SolveResult, type Solver, type SparseMatrix, VcycleError } from '../node.js';
import { numberFlag, usageError } from './command.js';
import type { RawOptions } from './options.js';
import { withProgress } from './progress.js';

/** A timer's delay is a 32-bit number of milliseconds. */
const MAX_TIMEOUT_SECONDS = 2e6;

export function timeoutFlag(text: string | undefined): number | undefined {
  const seconds = numberFlag('timeout', text);
  if (seconds === undefined || (seconds > 0 && seconds <= MAX_TIMEOUT_SECONDS)) return seconds;
  throw usageError(`--timeout must be above 0 and at most ${MAX_TIMEOUT_SECONDS} seconds, but it is ${text}.`);
}

/** A set-up and a solve, with a progress line and one time limit for both. */
export class Attempt {
  private readonly signal?: AbortSignal;

  constructor(
    private readonly seconds?: number,
    private readonly prefix = '',
  ) {
    this.signal = seconds ? AbortSignal.timeout(Math.ceil(1000 * seconds)) : undefined;
  }

  setUp(A: SparseMatrix, options: RawOptions): Promise<Solver> {
    return this.watch('setting up', (onProgress) => createSolver(A, { ...options, onProgress, signal: this.signal }));
  }

  solve(solver: Solver, b: Float64Array[], x0?: Float64Array[]): Promise<SolveResult[]> {
    return this.watch('solving', (onProgress) => solver.solveMany(b, { x0, onProgress, signal: this.signal }));
  }

  private async watch<T>(activity: string, work: Parameters<typeof withProgress<T>>[1]): Promise<T> {
    try {
      return await withProgress(this.prefix + activity, work);
    } catch (cause) {
      if (!(cause instanceof VcycleError) || cause.code !== 'aborted') throw cause;
      throw new VcycleError('aborted', `The --timeout of ${this.seconds} s ran out while ${activity}.`, { cause });
    }
  }
}
