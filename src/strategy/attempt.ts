// What the fallback chain chooses among, and what comes of trying it.
import type { Method } from '../krylov/methods.js';
import type { ResidualCheck } from '../system/convergence-test.js';
import type { SelectedBackend } from './backend.js';
import type { CandidateId } from './candidates.js';
import type { Ending, SolveLog } from './solve-log.js';

/** Where the work is done: all on the back end, the method in f64 around the GPU's preconditioner, or all in f64. */
export type Placement = 'back end' | 'mixed' | 'host';

/** A preconditioner that is set up, with a method. */
export interface Candidate {
  readonly id: CandidateId;
  readonly method: Method;
  readonly preconditioner: { readonly type: string; readonly summary: string };
  /** What it was set up for, and so where it is first tried. */
  readonly home: Placement;
  /** The same preconditioner with the next method. */
  readonly withOtherMethod?: Candidate;
  /**
   * Whether it is a short recurrence around multigrid, in f32. If that is slow, it is for a few modes that the coarse
   * levels miss, as a slender solid's bending. In f64 the method removes each once, but f32 rounding brings them back.
   */
  readonly mayCrawl: boolean;
  /** Iterates from an iterate. `isTooSlow` is told the iterations that look to be left, and the work of each. */
  run(
    log: SolveLog,
    placement: Placement,
    from: ResidualCheck,
    isTooSlow: (iterationsLeft: number, iterationWork: number) => Promise<boolean>,
  ): Promise<Ending & Pick<Attempt, 'selected' | 'iterationWork'>>;
}

/** A candidate in its place. */
export interface Approach {
  readonly candidate: Candidate;
  readonly placement: Placement;
  /** The iterations that it is given before its rate counts against it. Default: none. */
  readonly grace?: number;
}

export interface Attempt extends Approach, Ending {
  /** Where the method ran. */
  readonly selected: SelectedBackend;
  readonly iterations: number;
  readonly iterationWork: number;
  /** Present where it was given up as too slow: the work that it looked set to take in all. */
  readonly forecast?: number;
}

export const isSameApproach = (a: Approach, b: Approach): boolean =>
  a.candidate === b.candidate && a.placement === b.placement;
