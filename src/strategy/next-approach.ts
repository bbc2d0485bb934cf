// What a solve turns to, and when. The rate of convergence says what going on would cost, an estimate what another
// iteration would, and the symbolic factorisation what factors would. The cheapest is taken.
import { VcycleError } from '../errors.js';
import { METHODS } from '../krylov/methods.js';
import type { Monitor } from '../monitor.js';
import type { System } from '../system/system.js';
import { type Approach, type Attempt, type Candidate, isSameApproach, type Placement } from './attempt.js';
import type { SelectedBackend } from './backend.js';
import { type Fallback, factors, type PreconditionerCandidate, passedOver } from './candidates.js';
import { SETTLED } from './convergence-rate.js';
import type { SolveLog } from './solve-log.js';
import type { TrackRecord, Trial } from './track-record.js';
import { affordableFactors, type Estimate, gainOf, inViewOf, isWorthAnalysing, totalOf } from './work.js';

/** An attempt that looks set to end within this many iterations is left to do so. */
const QUICK = 50;
/**
 * A forecast is believed only up to this many times the work done so far. Then a plateau at the start cannot send the
 * solve to huge factors, and a true stall still gets there at a fraction of their cost.
 */
const TRUST = 6;
/** The work of recording and loading another candidate, however small the matrix is. */
const CHANGE_OF_PLAN = 1e7;
/** The work of the first set-up, in its own iterations. */
const FIRST_SETUP = 20;
/** An iteration that has not been tried on this matrix is an even bet, so it must promise to take half the work. */
const ODDS = 2;
/** It runs for this share of the iterations that are expected of it before it is judged. */
const GRACE = 1 / 4;
/** A forecast that the iteration limit will be missed is believed once this share of the limit is used. */
const SHARE_BEFORE_DOOM = 1 / 6;
/** Up to this many iterations, an attempt is not to blame for missing the caller's limit. */
const TOLERABLE = 250;
/** A method that crawls in f32 takes up to this many times the iterations that it takes in f64. */
const CRAWL = 3;

const ANY_WORK = Number.POSITIVE_INFINITY;

/** The candidates for one set of values on one back end. */
export interface Candidates {
  readonly system: System;
  readonly selected: SelectedBackend;
  readonly first: Candidate;
  readonly record: TrackRecord;
  /** The iterations that may take over. `direct` may too, unless the caller has named a preconditioner. */
  fallbacks(): readonly Fallback[];
  /** What is set up is kept. An error says why the matrix was refused. */
  setUp(candidate: PreconditionerCandidate, home: Placement, monitor: Monitor): Promise<Candidate | VcycleError>;
}

/** How far an attempt has come, and what it looks set to need. */
export interface Progress extends Pick<Attempt, 'iterations' | 'iterationWork'> {
  readonly iterationsLeft: number;
}

type Next = Promise<Approach | undefined>;

export class NextApproach {
  /** Where a new candidate is set up. A solve that has left the GPU because f32 slowed it does not go back. */
  private home: Placement = 'back end';

  /** `attempts` are those of this solve that have ended. */
  constructor(
    private readonly candidates: Candidates,
    private readonly log: SolveLog,
    private readonly attempts: readonly Attempt[],
  ) {}

  private get record(): TrackRecord {
    return this.candidates.record;
  }

  /** What worked last, for these values or for those before them. Else the first choice. */
  async atTheStart(): Promise<Approach> {
    const { candidates, record } = this;
    const { favourite } = record;
    if (favourite) return (await this.factorsForManySolves()) ?? favourite;
    const inherited = record.inherited?.id;
    const fallback = inherited && candidates.fallbacks().find(({ id }) => id === inherited);
    const heir = await (inherited === 'direct' ? this.factorsWithin(ANY_WORK) : fallback && this.open(fallback));
    return heir ?? { candidate: candidates.first, placement: 'back end' };
  }

  /** At a checkpoint. Absent where going on is best. */
  async cheaperThan(approach: Approach, progress: Progress): Next {
    const { log, attempts } = this;
    const { candidate, placement, grace = 0 } = approach;
    const { iterations, iterationsLeft, iterationWork } = progress;
    const total = iterations + iterationsLeft;
    if (iterations < grace || total <= QUICK || log.iterationsLeft <= 0) return undefined;

    if (placement === 'host') this.home = placement;
    const willMissLimit = iterations >= SETTLED && iterationsLeft > log.iterationsLeft;
    const isLate = log.iterations >= SHARE_BEFORE_DOOM * (log.iterations + log.iterationsLeft);
    const isDoomed = willMissLimit && isLate && total > TOLERABLE;
    const workDone = [...attempts, progress].reduce(
      (sum, each) => sum + each.iterations * each.iterationWork,
      FIRST_SETUP * (attempts[0] ?? progress).iterationWork,
    );
    const workLeft = iterationsLeft * iterationWork;
    const stake = Math.min(workLeft - CHANGE_OF_PLAN, TRUST * workDone);
    const untried = await (isDoomed ? this.untriedWithin(ANY_WORK) : this.untriedWithin(stake, total));
    if (untried || iterations < SETTLED) return untried;

    const earlier = this.slowBefore(approach);
    if (earlier && Number(earlier.forecast) <= workLeft) return earlier;
    const isCrawl = total > Math.max(TOLERABLE, (iterations + log.iterationsLeft) / CRAWL);
    if (isCrawl && candidate.mayCrawl && placement === 'back end') return this.ifNew({ candidate, placement: 'host' });
    // A restarted method may stall where another would not.
    return willMissLimit && METHODS[candidate.method.name].restarted ? this.withOtherMethod(approach) : undefined;
  }

  /** What fails in f32 is tried in f64. Then comes all that is untried, and last what was slow or worked before. */
  async afterFailure(failure: Attempt): Next {
    const { candidate, placement, selected } = failure;
    const wasInF32 = placement === 'mixed' || selected.backend.name !== 'cpu';
    const morePrecise: Approach = { candidate, placement: placement === 'back end' ? 'mixed' : 'host' };
    const isNewToThisSolve = (trial: Trial): boolean => !this.attempts.some((other) => isSameApproach(other, trial));
    return (
      (wasInF32 ? this.ifNew(morePrecise) : undefined) ??
      this.record.trials.find((trial) => trial.isProven && isNewToThisSolve(trial)) ??
      (await this.untriedWithin(ANY_WORK)) ??
      this.withOtherMethod(failure) ??
      leastSlow(this.record.trials)
    );
  }

  /** Factors that halve the work of a solve, once they would have paid for themselves by now. */
  private async factorsForManySolves(): Next {
    const { solves, work } = this.record;
    if (solves < 2 || this.candidates.selected.backend.name !== 'cpu') return undefined;
    const approach = await this.factorsWithin(work / 2, work / solves / 2);
    const summary = approach?.candidate.preconditioner.summary;
    if (summary) this.log.fallbacks.push(`After ${solves} solves the solver moved to ${summary}, which costs less.`);
    return approach;
  }

  /** The cheapest preconditioner that has not been tried, if it looks set to take less work than is at stake. */
  private async untriedWithin(stake: number, slowIterations = 0): Next {
    const { candidates, record, log } = this;
    const gain = this.home === 'back end' ? gainOf(candidates.selected.backend) : 1;
    const affordableIterations = log.iterationsLeft / (stake === ANY_WORK ? 1 : ODDS);
    const rivals = candidates
      .fallbacks()
      .map((fallback) => ({ ...fallback, estimate: inViewOf(fallback.estimate, slowIterations) }))
      .filter(({ id, estimate }) => record.isOpen(id) && estimate.iterations <= affordableIterations)
      .map((fallback) => ({ fallback, work: ODDS * totalOf(fallback.estimate, gain) }))
      .filter(({ work }) => work < stake)
      .sort((a, b) => a.work - b.work);
    for (const { fallback, work } of rivals) {
      const approach = (await this.factorsWithin(work)) ?? (await this.open(fallback));
      if (approach) return approach;
    }
    return this.factorsWithin(stake);
  }

  private async factorsWithin(work: number, solveWork?: number): Next {
    const { system, selected, first } = this.candidates;
    if (first.id === 'asked' || !this.record.isOpen('direct')) return undefined;
    const factorsOnGpu = this.home === 'back end' && selected.backend.name !== 'cpu' && !selected.mayLeave;
    const limits = affordableFactors(system, work, factorsOnGpu, solveWork);
    if (!limits || !this.record.mayFit(limits) || !isWorthAnalysing(system, limits, work)) return undefined;
    return this.open(factors('a factorisation is expected to cost less', limits));
  }

  private async open(choice: PreconditionerCandidate & { readonly estimate?: Estimate }): Next {
    const candidate = await this.candidates.setUp(choice, this.home, this.log.monitor);
    const grace = GRACE * (choice.estimate?.iterations ?? 0);
    if (!(candidate instanceof VcycleError)) return { candidate, placement: candidate.home, grace };
    if (this.record.noteRefusal(choice)) this.log.fallbacks.push(passedOver(candidate));
    return undefined;
  }

  private ifNew(approach: Approach): Approach | undefined {
    return this.record.trialOf(approach) ? undefined : approach;
  }

  private withOtherMethod({ candidate: { withOtherMethod } }: Approach): Approach | undefined {
    return withOtherMethod && this.ifNew({ candidate: withOtherMethod, placement: withOtherMethod.home });
  }

  /** A preconditioner that this solve left for this one. Since that only goes back, the chain cannot circle. */
  private slowBefore(approach: Approach): Trial | undefined {
    const { trials } = this.record;
    const place = trials.findIndex(({ candidate }) => candidate.id === approach.candidate.id);
    const wasLeft = (trial: Trial): boolean => this.attempts.some((attempt) => isSameApproach(attempt, trial));
    return leastSlow(trials.slice(0, place).filter(wasLeft));
  }
}

const leastSlow = (trials: readonly Trial[]): Trial | undefined =>
  trials
    .filter(({ forecast }) => forecast !== undefined)
    .sort((a, b) => Number(a.forecast) - Number(b.forecast) || 0)[0];
