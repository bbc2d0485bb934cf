// Whether the answer of a direct solve can be believed, and iterative refinement where it cannot yet (Skeel 1980).
import type { Csr } from '../matrix/csr.js';
import { addScaled, largest, noise, norm, unitScale } from '../matrix/vectors.js';

/** An answer with this relative residual is one by any measure: it is the default of `solve`. */
export const TOLERANCE = 1e-8;
/** A residual this small beside its terms is what a stable elimination leaves, whatever the condition. */
const STABLE = 2 ** -47;
/** Corrections below this share of x show that A determines it. Along a null vector they are as large as x itself. */
const DETERMINED = 1e-3;
/** Refinement that halves the residual each time gains all of f64's digits in fewer steps than this. */
const MOST_STEPS = 60;

/**
 * Norms are taken with each row divided by its largest entry, so that no heavy row hides the others. The residual is
 * also taken plainly, and the larger counts. `refine` allocates nothing.
 */
export class FactorCheck {
  /** Of the latest x: norm(b - A x) over norm(b), and over the norm of |A| |x| + |b|. */
  residual = 0;
  private backwardError = 0;
  private readonly weights: Float64Array;
  private readonly r: [Float64Array];

  constructor(
    private readonly A: Csr,
    private readonly solve: (b: readonly Float64Array[], x: readonly Float64Array[]) => void,
  ) {
    this.weights = rowWeights(A);
    this.r = [new Float64Array(A.rows)];
  }

  /**
   * Refines x, and says whether it then solves the system: either the residual is small, or it is as small as rounding
   * x allows, and x has stopped moving.
   */
  refine(b: Float64Array, x: Float64Array): boolean {
    this.measure(b, x);
    let [change, earlierChange] = [1, 1];
    for (let step = 0, isFalling = true; step < MOST_STEPS && (isFalling || step < 2); step++) {
      if (this.backwardError <= STABLE && this.residual <= TOLERANCE) return true;
      const before = this.residual;
      earlierChange = change;
      change = this.correct(x);
      this.measure(b, x);
      isFalling = this.residual < before / 2;
    }
    return this.residual <= TOLERANCE || (this.backwardError <= STABLE && Math.max(change, earlierChange) < DETERMINED);
  }

  /**
   * Whether a right-hand side with a part along every direction is solved stably and accurately. Cholesky is stable for
   * all if it is for one, so this finds a matrix that is singular or nonsymmetric by too little for the pivots to show.
   */
  passesProbe(): boolean {
    const { weights } = this;
    const b = noise(weights.length);
    for (let i = 0; i < b.length; i++) b[i] /= weights[i];
    const x = new Float64Array(b.length);
    this.solve([b], [x]);
    this.measure(b, x);
    return this.backwardError <= STABLE && (this.residual <= TOLERANCE || this.correct(x) < DETERMINED ** 2);
  }

  /** Adds the solution for the latest residual to x, and returns its size beside x's. */
  private correct(x: Float64Array): number {
    const { r } = this;
    this.solve(r, r);
    return largest(r[0]) / largest(addScaled(x, 1, r[0]));
  }

  private measure(b: Float64Array, x: Float64Array): void {
    const { weights } = this;
    const { rows, rowPtr, colIdx, values } = this.A;
    const r = this.r[0];
    let peak = 0;
    for (let i = 0; i < rows; i++) peak = Math.max(peak, weights[i] * Math.abs(b[i]));
    const unit = unitScale(peak);
    let ofResidual = 0;
    let ofTerms = 0;
    let ofB = 0;
    for (let i = 0; i < rows; i++) {
      let rest = b[i];
      let size = Math.abs(rest);
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        const term = values[k] * x[colIdx[k]];
        rest -= term;
        size += Math.abs(term);
      }
      r[i] = rest;
      ofResidual += square(weights[i] * rest * unit);
      ofTerms += square(weights[i] * size * unit);
      ofB += square(weights[i] * b[i] * unit);
    }
    this.residual = Math.max(share(Math.sqrt(ofResidual), Math.sqrt(ofB)), share(norm(r), norm(b)));
    this.backwardError = Math.sqrt(share(ofResidual, ofTerms));
  }
}

const share = (part: number, whole: number): number => (part === 0 ? 0 : part / whole);
const square = (value: number): number => value * value;

/** A row of zeros weighs as much as the lightest. */
function rowWeights({ rows, rowPtr, values }: Csr): Float64Array {
  const weights = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let peak = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) peak = Math.max(peak, Math.abs(values[k]));
    if (peak > 0) weights[i] = Math.min(1 / peak, Number.MAX_VALUE);
  }
  const most = largest(weights) || 1;
  for (let i = 0; i < rows; i++) weights[i] ||= most;
  return weights;
}
