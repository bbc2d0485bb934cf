// One solve's way along the fallback chain. It starts with the first candidate every time, so no solve depends on
// those before it.
import { VcycleError } from '../errors.js';
import { METHODS, type Method } from '../krylov/methods.js';
import { atFloor, type ResidualCheck } from '../system/convergence-test.js';
import { counted } from '../words.js';
import type { SelectedBackend } from './backend.js';
import type { Ending, SolveLog } from './solve-log.js';

/** Where the work is done: all on the back end, the method in f64 around the GPU's preconditioner, or all in f64. */
export type Placement = 'back end' | 'mixed' | 'host';

/** A preconditioner that is set up, with a method. */
export interface Candidate {
  readonly method: Method;
  readonly preconditioner: { readonly type: string; readonly summary: string };
  readonly hasStrongerPreconditioner: boolean;
  readonly hasOtherMethod: boolean;
  /**
   * Whether it is a short recurrence around multigrid, in f32. If that is slow, it is for a few modes that the coarse
   * levels miss, as a slender solid's bending. In f64 the method removes each once, but f32 rounding brings them back.
   */
  readonly mayCrawl: boolean;
  /** Why the preconditioners just before it could not be set up. */
  readonly refusals: readonly string[];
  /** Iterates from an iterate, and gives up once it looks set to take more iterations than `budget`. */
  run(log: SolveLog, placement: Placement, from: ResidualCheck, budget: number): Promise<Ending & Site>;
  /** A stronger preconditioner, or failing that another method. An error says why the stronger ones were refused. */
  next(log: SolveLog): Promise<Candidate | VcycleError | undefined>;
}

interface Site {
  /** Where the method ran. */
  readonly selected: SelectedBackend;
}

export interface Attempt extends Ending, Site {
  readonly candidate: Candidate;
  readonly placement: Placement;
}

/** While a stronger preconditioner remains, one is given up once it looks set to take more iterations than this. */
const ITERATION_BUDGET = 250;
/** Where rounding x to f64 leaves more than this of b, x is huge, and may be no solution at all. */
const SUSPECT_FLOOR = 1e-4;

const PLACEMENTS: [Placement, string][] = [
  ['back end', ''],
  ['mixed', ', with the method in f64 on the CPU'],
  ['host', ', all in f64 on the CPU'],
];

/** A method that crawls in f32 takes up to this many times the iterations that it takes in f64. */
const CRAWL = 3;
const AWAY_FROM_F32: [Placement, string] = [
  'host',
  ', all in f64 on the CPU, since f32 rounding would slow it further',
];

export class FallbackChain {
  private readonly attempts: Attempt[] = [];
  /** What became of the last attempt, until the next is known. */
  private setback?: string;

  /** `explains` is shown each failure, and says whether it knows a cause that no other candidate would cure. */
  constructor(
    private readonly log: SolveLog,
    private readonly explains: (failure: Attempt) => Promise<boolean> = async () => false,
  ) {}

  async run(first: Candidate): Promise<Attempt> {
    const { log } = this;
    for (let candidate: Candidate | undefined = first; candidate; candidate = await this.after(candidate)) {
      log.fallbacks.push(...candidate.refusals);
      if (await this.tryCandidate(candidate)) return this.outcome();
    }
    const [quickest] = this.attempts
      .filter(({ forecast }) => forecast !== undefined)
      .sort((a, b) => Number(a.forecast) - Number(b.forecast) || 0);
    if (quickest) await this.runToTheEnd(quickest);
    return this.outcome();
  }

  private runToTheEnd(slow: Attempt): Promise<Attempt> {
    const [placement, words] = this.isCrawling(slow) ? AWAY_FROM_F32 : [slow.placement, ' again, to the end'];
    return this.attempt(slow.candidate, placement, words, Number.POSITIVE_INFINITY);
  }

  private isCrawling({ candidate, placement, forecast = 0 }: Attempt): boolean {
    return candidate.mayCrawl && placement === 'back end' && forecast > this.crawlingBudget;
  }

  private get crawlingBudget(): number {
    return Math.max(ITERATION_BUDGET, this.log.iterationsLeft / CRAWL);
  }

  private async after(candidate: Candidate): Promise<Candidate | undefined> {
    const next = await candidate.next(this.log);
    if (!(next instanceof VcycleError)) return next;
    this.log.fallbacks.push(`No stronger preconditioner could be set up: ${next.message}`);
    return undefined;
  }

  /** Whether the solve is over. A candidate that fails in f32 is tried in f64, unless it is merely slow. */
  private async tryCandidate(candidate: Candidate): Promise<boolean> {
    for (const [placement, words] of PLACEMENTS) {
      let attempt = await this.attempt(candidate, placement, words, this.budgetFor(candidate, placement));
      if (!candidate.hasStrongerPreconditioner && this.isCrawling(attempt)) attempt = await this.runToTheEnd(attempt);
      const isSlow = attempt.forecast !== undefined;
      if (!isSlow && this.isFinal(attempt)) return true;
      if (await this.explains(attempt)) return true;
      const wasInF64 = attempt.placement !== 'mixed' && attempt.selected.backend.name === 'cpu';
      if (isSlow || wasInF64) break;
    }
    return false;
  }

  /** The last preconditioner runs to the end, unless its method restarts, which may stall where another would not. */
  private budgetFor(
    { method, hasStrongerPreconditioner, hasOtherMethod, mayCrawl }: Candidate,
    placement: Placement,
  ): number {
    if (hasStrongerPreconditioner) return ITERATION_BUDGET;
    if (mayCrawl && placement === 'back end') return this.crawlingBudget;
    return hasOtherMethod && METHODS[method.name].restarted ? this.log.iterationsLeft : Number.POSITIVE_INFINITY;
  }

  private isFinal({ status, check }: Ending): boolean {
    if (status === 'converged' || status === 'inconsistent' || this.log.iterationsLeft <= 0) return true;
    return atFloor(check) && !this.isSuspect(check);
  }

  private async attempt(candidate: Candidate, placement: Placement, how: string, budget: number): Promise<Attempt> {
    const { log, attempts } = this;
    const name = `${candidate.method.name} with ${candidate.preconditioner.summary}`;
    if (this.setback) log.fallbacks.push(`${this.setback}, so the solve went on by ${name}${how}.`);
    const before = log.iterations;
    const sound = attempts.map(({ check }) => check).filter((check) => !this.isSuspect(check));
    const ending = await candidate.run(log, placement, sound.reduce(better, log.start), budget);
    const fate = ending.forecast === undefined ? `ended as '${ending.status}'` : 'was too slow';
    this.setback = `${name} ${fate} after ${counted(log.iterations - before, 'iteration')}`;
    const attempt = { ...ending, candidate, placement };
    attempts.push(attempt);
    return attempt;
  }

  /** The last attempt, with the best iterate of all unless its own settles the matter. */
  private outcome(): Attempt {
    const last = this.attempts[this.attempts.length - 1];
    if (last.status === 'converged' || last.status === 'inconsistent') return last;
    return { ...last, check: this.attempts.map(({ check }) => check).reduce(better, last.check) };
  }

  private isSuspect({ floor }: ResidualCheck): boolean {
    const { start } = this.log;
    return floor > SUSPECT_FLOOR * start.residual + start.floor;
  }
}

const better = (best: ResidualCheck, other: ResidualCheck): ResidualCheck => (other.size < best.size ? other : best);
