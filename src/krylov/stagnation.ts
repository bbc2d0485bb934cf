// The one place that decides that an iteration has stalled. The rule is the same wherever a true residual is formed:
// one that fails to halve the best so far is a strike, and a few strikes in a row are stagnation. The device applies it
// at each residual replacement, since a frame has no host to ask, and the host at each step of refinement.
import { add, choose, type Expression, equal, less, min, mul, or } from '../backend/expression.js';
import { scalar } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';

/** A true residual below this fraction of the best so far is progress. */
export const PROGRESS = 0.5;
const STRIKES_ON_THE_DEVICE = 3;
/** A residual may rise once while the error falls, where an f32 iterate is rough. */
const STRIKES_ON_THE_HOST = 2;
/** A whole cycle of a restarted method that leaves this much of the residual has done nothing. */
const IDLE = 0.999;
/** This many residuals within this factor of each other have not moved, but for f32 rounding. */
const FROZEN_ITERATIONS = 24;
const FROZEN = 1 + 1e-5;

/** Stagnation over the residual replacements of one pass. */
export class ReplacementStagnation {
  readonly best = scalar('smallest true residual');
  private readonly strikes = scalar('strikes');
  readonly hasStalled: Expression = equal(this.strikes, STRIKES_ON_THE_DEVICE);

  begin(ops: Recorder, residual: Expression): void {
    ops.assign(this.best, residual);
    ops.assign(this.strikes, 0);
  }

  /** Slow progress is no strike unless the method was in `trouble`, or `restarts` and has stood still for a cycle. */
  note(ops: Recorder, residual: Expression, trouble: Expression, restarts = false): void {
    const { best, strikes } = this;
    const idle = restarts ? less(mul(IDLE, best), residual) : 0;
    ops.assign(strikes, choose(less(residual, mul(PROGRESS, best)), 0, add(strikes, or(trouble, idle))));
    ops.assign(best, min(best, residual));
  }
}

/** Stagnation over the passes of iterative refinement. */
export class RefinementStagnation {
  private strikes = 0;

  constructor(private best: number) {}

  note(residual: number): void {
    this.strikes = residual < PROGRESS * this.best ? 0 : this.strikes + 1;
    this.best = Math.min(this.best, residual);
  }

  /** One strike is enough where there is other cause to expect no more, such as a residual at the rounding floor. */
  hasStalled(expectNoMore: boolean): boolean {
    return this.strikes >= (expectNoMore ? 1 : STRIKES_ON_THE_HOST);
  }
}

/** Whether a recurrence stands still, so that it never comes to a replacement. It has lost something to f32's range. */
export function isFrozen(norms: readonly number[]): boolean {
  const latest = norms.slice(-FROZEN_ITERATIONS);
  return Math.max(...latest) <= FROZEN * Math.min(...latest);
}
