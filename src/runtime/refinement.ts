import { PROGRESS, RefinementStagnation } from '../krylov/stagnation.js';
import { addScaled } from '../matrix/vectors.js';
import type { Ending, SolveLog } from '../strategy/solve-log.js';
import { atFloor, isUsable, type ResidualCheck, statusOf } from '../system/convergence-test.js';
import type { KrylovRunner } from './krylov-runner.js';
import type { LoadedSetup } from './loaded-setup.js';

/** The device aims a little lower than asked, since it measures in f32. */
const MARGIN = 0.98;
/** A pass is asked for at least twice the reduction that counts as progress. */
const LEAST_REDUCTION = PROGRESS / 2;

/** Iterative refinement (Wilkinson 1963): passes solve for corrections until f64 is satisfied, or they stop helping. */
export async function refine(
  { runner, machine }: LoadedSetup<KrylovRunner>,
  log: SolveLog,
  from: ResidualCheck,
  budget: number,
): Promise<Ending> {
  const stagnation = new RefinementStagnation(from.size);
  let best = from;
  let latest = from;
  for (;;) {
    const settled = statusOf(latest);
    if (settled) return { status: settled, check: latest };
    if (log.iterationsLeft <= 0) return { status: 'max-iterations', check: latest };
    if (latest.size === 0 || stagnation.hasStalled(atFloor(best))) return { status: 'stagnated', check: best };

    const { r, size } = latest;
    const target = Math.min(MARGIN * latest.target, LEAST_REDUCTION * size);
    const { correction, outcome, forecast } = await runner.run(machine, { r, size, target, budget }, log);
    latest = log.test.assess(latest.isZero ? correction : addScaled(correction, 1, latest.x));
    if (!isUsable(latest)) return { status: 'diverged', check: best };
    if (statusOf(latest)) continue;

    stagnation.note(latest.size);
    if (latest.size < best.size) best = latest;
    if (forecast !== undefined) return { status: 'stagnated', check: best, forecast };
    if (outcome === 'diverged') return { status: outcome, check: best };
    const passFailed = outcome === 'stagnated' || outcome === 'breakdown';
    if (passFailed && stagnation.hasStalled(true)) return { status: outcome, check: best };
  }
}
