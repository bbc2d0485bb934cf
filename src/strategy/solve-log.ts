import type { Meter } from '../backend/backend.js';
import type { Monitor } from '../monitor.js';
import type { ResidualCheck, Status, Test } from '../system/convergence-test.js';
import type { NullVector } from '../system/null-vectors.js';

/** How an attempt at a solve ended. */
export interface Ending {
  readonly status: Status;
  readonly check: ResidualCheck;
  /** Present where the iteration ran into one. */
  readonly nullVector?: NullVector;
}

/** A correction to the first iterate that was found along with those of other solves, and what it cost. */
export interface FirstStep {
  readonly correction: Float64Array;
  readonly meter: Meter;
}

/** One solve so far, across all candidates of the fallback chain. */
export class SolveLog {
  /** The residual norm after each iteration. */
  readonly norms: number[] = [];
  readonly meter: Meter = { dispatches: 0, readbacks: 0, bytesMoved: 0 };
  /** Each change of plan, with its reason. */
  readonly fallbacks: string[] = [];

  constructor(
    /** The test that the solve aims to pass now, and the iterate from which it set out to. */
    public test: Test,
    public start: ResidualCheck,
    private readonly maxIterations: number,
    readonly monitor: Monitor,
  ) {}

  get iterations(): number {
    return this.norms.length;
  }

  get iterationsLeft(): number {
    return this.maxIterations - this.iterations;
  }

  aimAt(test: Test, start: ResidualCheck): void {
    this.test = test;
    this.start = start;
  }

  /** Takes the residual norms of a batch of iterations. It throws to abort. */
  async add(batch: readonly number[]): Promise<void> {
    this.norms.push(...batch);
    const residual = this.test.relative(this.norms.at(-1) ?? this.start.residual);
    this.monitor.report({ phase: 'solve', iterations: this.iterations, residual });
    await this.monitor.pause();
  }
}
