import type { Meter } from '../backend/backend.js';
import { addScaled } from '../matrix/vectors.js';
import type { Engine } from './engine.js';
import { isUsable, type Judge, type Verdict } from './judge.js';
import type { Status } from './result.js';

/** The device aims a little lower than asked, since it measures in f32. */
const MARGIN = 0.98;
/** A pass is asked for at least this much, and has made progress if it gets half way. */
const LEAST_REDUCTION = 0.25;
/** A residual may rise once while the error falls, where an f32 iterate is rough. */
const STRIKES = 2;

/** The course of one solve, across engines. */
export interface Course {
  /** The residual norm after each iteration so far. */
  readonly norms: number[];
  readonly meter: Meter;
  readonly maxIterations: number;
  readonly watched: boolean;
  /** Called after each batch of iterations. It throws to abort. */
  report(): Promise<void>;
}

export interface Ending {
  readonly status: Status;
  readonly verdict: Verdict;
  /** Present where the attempt was given up as too slow: the iterations that it looked set to take. */
  readonly forecast?: number;
}

/** Whether the residual is as small as f64 lets it be, so that no other method would help. */
export const atFloor = ({ size, floor }: Verdict): boolean => size <= floor;

/** Iterative refinement: the engine solves for corrections until f64 is satisfied, or they stop helping. */
export async function refine(
  engine: Engine,
  judge: Judge,
  from: Verdict,
  course: Course,
  patience: number,
): Promise<Ending> {
  const { norms, meter, maxIterations, watched } = course;
  const report = (batch: number[]): Promise<void> => {
    norms.push(...batch);
    return course.report();
  };
  let best = from;
  let latest = from;
  for (let strikes = 0; ; ) {
    const settled = statusOf(latest);
    if (settled) return { status: settled, verdict: latest };
    if (norms.length >= maxIterations) return { status: 'max-iterations', verdict: latest };
    if (strikes === STRIKES || latest.size === 0 || (strikes > 0 && atFloor(best)))
      return { status: 'stagnated', verdict: best };
    const target = Math.min(MARGIN * latest.target, LEAST_REDUCTION * latest.size);
    const { correction, outcome, forecast } = await engine.run({
      r: latest.r,
      size: latest.size,
      target,
      maxIterations: maxIterations - norms.length,
      patience,
      meter,
      watched,
      report,
    });
    latest = judge.assess(latest.isZero ? correction : addScaled(correction, 1, latest.x));
    if (!isUsable(latest)) return { status: 'diverged', verdict: best };
    const progressed = latest.size < 2 * LEAST_REDUCTION * best.size;
    if (latest.size < best.size) best = latest;
    if (forecast !== undefined && !statusOf(latest)) return { status: 'stagnated', verdict: best, forecast };
    strikes = progressed ? 0 : strikes + 1;
    const failed = outcome === 'diverged' || (!progressed && (outcome === 'stagnated' || outcome === 'breakdown'));
    if (failed && !statusOf(latest)) return { status: outcome, verdict: best };
  }
}

function statusOf(verdict: Verdict): Status | undefined {
  if (verdict.converged) return 'converged';
  return verdict.inconsistency !== undefined && verdict.size <= Math.max(verdict.target, verdict.floor)
    ? 'inconsistent'
    : undefined;
}
