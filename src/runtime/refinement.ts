import { PROGRESS, RefinementStagnation } from '../krylov/stagnation.js';
import { addScaled } from '../matrix/vectors.js';
import type { IsTooSlow } from '../strategy/convergence-rate.js';
import type { Ending, SolveLog } from '../strategy/solve-log.js';
import { atFloor, isUsable, type ResidualCheck, type Status, statusOf } from '../system/convergence-test.js';
import type { NullVector } from '../system/null-vectors.js';
import type { KrylovRunner } from './krylov-runner.js';
import type { LoadedSetup } from './loaded-setup.js';

/** The device aims a little lower than asked, since it measures in f32. */
const MARGIN = 0.98;
/** A pass is asked for at least twice the reduction that counts as progress. */
const LEAST_REDUCTION = PROGRESS / 2;

/** Iterative refinement (Wilkinson 1963): passes solve for corrections until f64 is satisfied, or they stop helping. */
export async function refine(
  { runner, machine }: Pick<LoadedSetup<KrylovRunner>, 'runner' | 'machine'>,
  log: SolveLog,
  from: ResidualCheck,
  isTooSlow?: IsTooSlow,
): Promise<Ending> {
  const stagnation = new RefinementStagnation(from.size);
  let best = from;
  let latest = from;
  let nullVector: NullVector | undefined;
  const isFutile = (growth: Float64Array): boolean => {
    nullVector = log.test.nullVectorIn?.(growth, from.r) ?? nullVector;
    return nullVector?.inconsistency !== undefined;
  };
  const failure = (status: Status): Ending =>
    nullVector?.inconsistency === undefined
      ? { status, check: best, nullVector }
      : { status: 'inconsistent', check: best, nullVector };
  for (;;) {
    const settled = statusOf(latest);
    if (settled) return { status: settled, check: latest };
    if (log.iterationsLeft <= 0) return { status: 'max-iterations', check: latest };
    if (latest.size === 0 || stagnation.hasStalled(atFloor(best))) return failure('stagnated');

    const { r, size } = latest;
    const target = Math.min(MARGIN * latest.target, LEAST_REDUCTION * size);
    const pass = { r, size, weights: log.test.weights, target, isTooSlow, isFutile };
    const { correction, outcome, wasTooSlow } = await runner.run(machine, pass, log);
    const x = latest.isZero ? correction : addScaled(correction, 1, latest.x);
    latest = (outcome === 'converged' && log.test.confirm?.(x)) || log.test.assess(x);
    if (!isUsable(latest)) return failure('diverged');
    if (statusOf(latest)) continue;
    // Where rounding has made A just regular, a pass may converge, on a huge multiple of a null vector.
    if (nullVector?.inconsistency !== undefined || (latest.floor > latest.target && isFutile(latest.x)))
      return failure('inconsistent');

    stagnation.note(latest.size);
    if (latest.size < best.size) best = latest;
    if (wasTooSlow) return failure('stagnated');
    if (outcome === 'diverged') return failure(outcome);
    const passFailed = outcome === 'stagnated' || outcome === 'breakdown';
    if (passFailed && stagnation.hasStalled(true)) return failure(outcome);
  }
}
