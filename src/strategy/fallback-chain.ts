// One solve's way along the fallback chain: attempt after attempt, each from the best iterate so far.
import { atFloor, type ResidualCheck } from '../system/convergence-test.js';
import { counted } from '../words.js';
import type { Approach, Attempt, Placement } from './attempt.js';
import { type Candidates, NextApproach } from './next-approach.js';
import type { SolveLog } from './solve-log.js';

/** Where rounding x to f64 leaves more than this of b, x is huge, and may be no solution at all. */
const SUSPECT_FLOOR = 1e-4;

const WHERE: Record<Placement, string> = {
  'back end': '',
  mixed: ', with the method in f64 on the CPU',
  host: ', all in f64 on the CPU',
};

/** The last attempt, with the best iterate of all unless its own settles the matter. */
export interface Conclusion extends Attempt {
  /** All of them, in their order. */
  readonly attempts: readonly Attempt[];
}

export class FallbackChain {
  private readonly attempts: Attempt[] = [];
  private readonly next: NextApproach;

  /** `explains` is shown each failure, and says whether it knows a cause that no other candidate would cure. */
  constructor(
    private readonly candidates: Candidates,
    private readonly log: SolveLog,
    private readonly explains: (failure: Attempt) => Promise<boolean> = async () => false,
  ) {
    this.next = new NextApproach(candidates, log, this.attempts);
  }

  async run(): Promise<Conclusion> {
    const { record } = this.candidates;
    const { trials } = record;
    let best: Attempt | undefined;
    try {
      best = await this.walk();
    } finally {
      if (best && this.hasWorked(best)) record.noteSuccess(best);
      else if (best && record.solves === 0) record.noteClosest(best);
      // Where a solve has worked before, this one's b or limit is to blame, and the next may need what it tried.
      else record.trials = trials;
    }
    return this.conclusion();
  }

  /** The attempt to begin with next time. Absent where this b says nothing about the next. */
  private async walk(): Promise<Attempt | undefined> {
    const { attempts } = this;
    let approach: Approach | undefined = await this.next.atTheStart();
    while (approach) {
      const { attempt, cheaper } = await this.attempt(approach);
      if (!cheaper && this.isFinal(attempt))
        return attempt.status === 'inconsistent' || this.log.iterations === 0 ? undefined : attempt;
      if (await this.explains(attempt)) return undefined;
      approach = cheaper ?? (await this.next.afterFailure(attempt));
      if (approach) this.report(attempt, approach);
    }
    if (attempts.some(({ nullVector }) => nullVector)) return undefined;
    return attempts.reduce((best, other) => (other.check.size < best.check.size ? other : best));
  }

  private async attempt(approach: Approach): Promise<{ attempt: Attempt; cheaper?: Approach }> {
    const { log, attempts, candidates } = this;
    const { candidate, placement } = approach;
    const before = log.iterations;
    const sound = attempts.map(({ check }) => check).filter((check) => !this.isSuspect(check));
    let cheaper: Approach | undefined;
    let forecast: number | undefined;
    const isTooSlow = async (iterationsLeft: number, iterationWork: number): Promise<boolean> => {
      const iterations = log.iterations - before;
      cheaper = await this.next.cheaperThan(approach, { iterations, iterationsLeft, iterationWork });
      if (cheaper) forecast = (iterations + iterationsLeft) * iterationWork;
      return cheaper !== undefined;
    };
    candidates.record.noteTrial(approach);
    const ending = await candidate.run(log, placement, sound.reduce(better, log.start), isTooSlow);
    const attempt = { candidate, placement, ...ending, iterations: log.iterations - before, forecast };
    candidates.record.noteTrial(attempt);
    attempts.push(attempt);
    return { attempt, cheaper };
  }

  private report(last: Attempt, next: Approach): void {
    const wasTooSlow = last.forecast !== undefined;
    const fate = wasTooSlow ? 'was too slow' : `ended as '${last.status}'`;
    const setback = `${nameOf(last)} ${fate} after ${counted(last.iterations, 'iteration')}`;
    const again = this.candidates.record.trialOf(next) ? ' again' : '';
    const why = wasTooSlow && next.candidate === last.candidate ? ', since f32 rounding would slow it further' : '';
    this.log.fallbacks.push(
      `${setback}, so the solve went on by ${nameOf(next)}${again}${WHERE[next.placement]}${why}.`,
    );
  }

  private isFinal(attempt: Attempt): boolean {
    return this.hasWorked(attempt) || attempt.status === 'inconsistent' || this.log.iterationsLeft <= 0;
  }

  /** Whether it met the tolerance, or came as close as f64 allows. */
  private hasWorked({ status, check }: Attempt): boolean {
    return status === 'converged' || (atFloor(check) && !this.isSuspect(check));
  }

  private conclusion(): Conclusion {
    const { attempts } = this;
    const last = { ...attempts[attempts.length - 1], attempts };
    if (last.status === 'converged' || last.status === 'inconsistent') return last;
    return { ...last, check: attempts.map(({ check }) => check).reduce(better, last.check) };
  }

  private isSuspect({ floor }: ResidualCheck): boolean {
    const { start } = this.log;
    return floor > SUSPECT_FLOOR * start.residual + start.floor;
  }
}

const nameOf = ({ candidate }: Approach): string => `${candidate.method.name} with ${candidate.preconditioner.summary}`;

const better = (best: ResidualCheck, other: ResidualCheck): ResidualCheck => (other.size < best.size ? other : best);
