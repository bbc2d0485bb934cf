// What a solver has learnt from its solves with one set of values.
import type { FactorLimits } from '../factorisation/symbolic.js';
import { type Approach, type Attempt, isSameApproach } from './attempt.js';
import type { CandidateId, PreconditionerCandidate } from './candidates.js';

/** An approach, and how it went. */
export interface Trial extends Approach, Pick<Attempt, 'forecast'> {
  /** Whether it has ever ended a solve well. */
  readonly isProven?: boolean;
}

/** Factors that were too dear are analysed again only once this many times the operations could be afforded. */
const GROWTH_WORTH_ASKING = 3;

/** A fallback that earlier values needed, and the updates since. */
export interface Bequest {
  readonly id: CandidateId;
  readonly age: number;
}

/** After this many updates the first choice gets another turn, so that one hard step does not slow all that follow. */
const LIFE_OF_A_BEQUEST = 8;

export class TrackRecord {
  /** Where the next solve begins. Absent for the first choice. */
  favourite?: Approach;
  /** In the order in which they were first tried. */
  trials: readonly Trial[] = [];
  /** The solves that the favourite has ended well, and their work. */
  solves = 0;
  work = 0;
  private readonly refused: Set<CandidateId>;
  private refusedFlops = 0;

  constructor(
    refused: readonly CandidateId[],
    readonly inherited?: Bequest,
  ) {
    this.refused = new Set(refused);
  }

  /** What new values should begin with: a fallback that was needed. Factors that only paid over many solves were not. */
  get bequest(): Bequest | undefined {
    const { favourite, inherited } = this;
    if (favourite && this.solves > 0 && !this.trials[0].isProven) return { id: favourite.candidate.id, age: 1 };
    return inherited && inherited.age < LIFE_OF_A_BEQUEST ? { ...inherited, age: inherited.age + 1 } : undefined;
  }

  /** Whether a preconditioner has been neither tried nor refused. */
  isOpen(id: CandidateId): boolean {
    return !this.refused.has(id) && this.trials.every(({ candidate }) => candidate.id !== id);
  }

  /** Whether factors within these limits are worth a symbolic factorisation. */
  mayFit({ flops, isLastResort }: FactorLimits): boolean {
    return isLastResort || flops >= GROWTH_WORTH_ASKING * this.refusedFlops;
  }

  trialOf(approach: Approach): Trial | undefined {
    return this.trials.find((trial) => isSameApproach(trial, approach));
  }

  /** Notes that an approach has begun or, with its ending, how it went. */
  noteTrial({ candidate, placement, forecast, isProven }: Trial): void {
    const known = this.trialOf({ candidate, placement });
    const trial = { candidate, placement, forecast, isProven: isProven || known?.isProven };
    this.trials = known ? this.trials.map((other) => (other === known ? trial : other)) : [...this.trials, trial];
  }

  /** Whether the refusal is for good, as it is not for factors that only cost more than was at stake. */
  noteRefusal({ id, factorLimits }: PreconditionerCandidate): boolean {
    if (factorLimits && !factorLimits.isLastResort) this.refusedFlops = factorLimits.flops;
    else this.refused.add(id);
    return this.refused.has(id);
  }

  /** Takes the attempt that ended a solve well. */
  noteSuccess({ candidate, placement, iterations, iterationWork }: Attempt): void {
    if (this.favourite?.candidate !== candidate) [this.solves, this.work] = [0, 0];
    this.favourite = { candidate, placement, grace: 2 * iterations };
    this.noteTrial({ candidate, placement, isProven: true });
    this.solves++;
    this.work += iterations * iterationWork;
  }

  /** Takes the best of a solve's failures, while nothing has worked. */
  noteClosest({ candidate, placement }: Attempt): void {
    this.favourite = { candidate, placement };
  }
}
