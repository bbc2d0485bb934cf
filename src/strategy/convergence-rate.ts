// The convergence rate of a pass, and the iterations that it forecasts.

/**
 * Krylov methods often start with a plateau, so a rate is settled only after this many iterations. It is judged then,
 * at each doubling, and at a few points before. Fixed points keep the outcome free of how iterations were batched.
 */
export const SETTLED = 48;
const EARLY_CHECKPOINT = 16;
/** A residual that grows this much is on its way along a null vector, or diverging. The iterate will tell which. */
const GROWTH = 300;
const ITERATIONS_BETWEEN_LOOKS = 8;

/** Is told how many more iterations a pass looks set to take, and says whether to give it up. */
export type IsTooSlow = (iterationsLeft: number) => Promise<boolean>;

export class ConvergenceRate {
  readonly norms: number[];

  constructor(
    first: number,
    private readonly goal: number,
  ) {
    this.norms = [first];
  }

  get iterations(): number {
    return this.norms.length - 1;
  }

  /** The iterations until the rate is next judged: 0 if that is now. */
  toCheckpoint(after = 0): number {
    const early = Math.max(1, Math.ceil((this.iterations + after) / EARLY_CHECKPOINT)) * EARLY_CHECKPOINT;
    return early < SETTLED ? early - this.iterations : this.toDoubling(after);
  }

  toDoubling(after = 0): number {
    const doublings = Math.max(0, Math.ceil(Math.log2((this.iterations + after) / SETTLED)));
    return SETTLED * 2 ** doublings - this.iterations;
  }

  /** Whether the residual has lately been far above where it began, and higher than ever. */
  get isGrowing(): boolean {
    const { norms } = this;
    const peak = Math.max(...norms.slice(-ITERATIONS_BETWEEN_LOOKS));
    return peak > GROWTH * norms[0] && norms.every((size) => size <= peak);
  }

  /** The iterations until the iterate is next worth a look: 0 if that is now. */
  toLook(after = 0): number {
    const { iterations } = this;
    const next = Math.ceil((iterations + after) / ITERATIONS_BETWEEN_LOOKS) * ITERATIONS_BETWEEN_LOOKS;
    const hasGrown = this.norms.some((size) => size > GROWTH * this.norms[0]);
    return hasGrown ? next - iterations : this.toDoubling(after);
  }

  /** By the rate over the later half so far, rounded up: a skipped iteration is cheaper than a read-back. */
  iterationsLeft(): number {
    const { norms, iterations: last } = this;
    const middle = Math.floor(last / 2);
    // CG and BiCGStab do not fall steadily, so each end stands for the best of the few before it.
    const near = (k: number): number => Math.min(...norms.slice(k - Math.min(k >> 2, 16), k + 1));
    const rate = Math.log(near(last) / near(middle)) / (last - middle);
    return rate < 0 ? Math.max(1, Math.ceil(Math.log(this.goal / near(last)) / rate)) : Number.POSITIVE_INFINITY;
  }
}
