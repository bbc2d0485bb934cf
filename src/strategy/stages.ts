// A solve, stage by stage. Each stage is a run along the fallback chain, and most solves need only the first.
import type { Csr } from '../matrix/csr.js';
import { EquilibratedTest } from '../system/equilibrated-test.js';
import type { SystemTest } from '../system/system-test.js';
import { type Conclusion, FallbackChain } from './fallback-chain.js';
import type { Candidates } from './next-approach.js';
import type { SolveLog } from './solve-log.js';

export interface Outcome extends Conclusion {
  /** The test that `check` is from. */
  readonly test: SystemTest;
  /** Present where x has converged, but not with the rows equilibrated: the relative residual there. */
  readonly equilibratedResidual?: number;
}

/** Looks for left null vectors beyond the known ones, given a vector that may be a right one. */
export type LeftSearch = (suspect?: Float64Array) => Promise<Csr | undefined>;

export async function solveInStages(
  candidates: Candidates,
  log: SolveLog,
  test: SystemTest,
  search: LeftSearch,
): Promise<Outcome> {
  const outcome = await meetTolerance(candidates, log, test, search);
  return outcome.status === 'converged' ? meetEquilibratedTolerance(candidates, outcome, log) : outcome;
}

/** After a failure it asks whether there is a solution at all. If not, it solves for the part of b that has one. */
async function meetTolerance(
  candidates: Candidates,
  log: SolveLog,
  test: SystemTest,
  search: LeftSearch,
): Promise<Outcome> {
  const { start } = log;
  let informed: SystemTest | undefined;
  let isSearchOpen = test.system.seeksNullVectors;
  const attempt = await new FallbackChain(candidates, log, async ({ nullVector }) => {
    if (!isSearchOpen) return false;
    isSearchOpen = !nullVector && !test.system.nullspace;
    const left = await search(nullVector?.v);
    const withLeft = left && test.withLeftNullVectors(left);
    if (withLeft?.check(start.x).inconsistency !== undefined) informed = withLeft;
    return informed !== undefined;
  }).run();
  if (!informed) return { ...attempt, test };
  log.fallbacks.push(
    'A solve with the transpose of A found which part of b no x can produce (the left null vectors), and the solve began again.',
  );
  log.aimAt(informed, informed.check(start.x));
  const projected = await new FallbackChain(candidates, log, async ({ nullVector }) => nullVector !== undefined).run();
  return { ...projected, status: 'inconsistent', test: informed };
}

/** Goes on from a converged x. Whatever comes of that, the solve stays converged. */
async function meetEquilibratedTolerance(candidates: Candidates, outcome: Outcome, log: SolveLog): Promise<Outcome> {
  const { test, check } = outcome;
  const equilibrated = new EquilibratedTest(test);
  const before = equilibrated.shortfall(check);
  if (before === undefined) return outcome;
  log.aimAt(equilibrated, equilibrated.assess(check.x.slice()));
  const attempt = await new FallbackChain(candidates, log).run();
  const latest = test.check(attempt.check.x, 'compensated');
  const after = equilibrated.shortfall(latest);
  if (!latest.converged || (after ?? 0) >= before) return { ...outcome, equilibratedResidual: before };
  return { ...attempt, status: 'converged', check: latest, test, equilibratedResidual: after };
}
