import { EPSILON, termSizes } from '../matrix/residual.js';
import { largest, norm, weightedNorm } from '../matrix/vectors.js';
import type { ResidualCheck, Test } from './convergence-test.js';
import type { SystemTest } from './system-test.js';

/** An equilibration is only defined to about this factor, so a miss by less is not worth another pass. */
export const SLACK = 2;

interface Equilibration {
  readonly weights: Float64Array;
  /** The weighted norm of b, and that to which the residual must come down. */
  readonly reference: number;
  readonly tolerance: number;
}

/**
 * The tolerance once more, with the rows equilibrated. Heavy rows make up nearly all of norm(b), so the plain test may
 * pass while the light rows are still far off.
 */
export class EquilibratedTest implements Test {
  private readonly equilibrations: readonly Equilibration[];
  private combined?: Float64Array;
  readonly relative: Test['relative'];

  constructor(private readonly plain: SystemTest) {
    const { system, sources, tolerances } = plain;
    this.relative = plain.relative;
    this.equilibrations = system.equilibrations.map((weights) => {
      const reference = weightedNorm(weights, sources);
      // A residual that meets atol as it stands meets it here too.
      return {
        weights,
        reference,
        tolerance: Math.max(tolerances.rtol * reference, tolerances.atol * largest(weights)),
      };
    });
  }

  /** The relative equilibrated residual of an iterate that the plain test has checked, if that misses the tolerance. */
  shortfall(check: ResidualCheck): number | undefined {
    const misses = this.equilibrations.flatMap(({ weights, reference, tolerance }) => {
      const size = weightedNorm(weights, check.r);
      return tolerance > 0 && size > SLACK * tolerance ? [size / reference] : [];
    });
    return misses.length > 0 ? Math.max(...misses) : undefined;
  }

  /** One norm for all: a residual that meets the plain tolerance under these weights meets every other. */
  get weights(): Float64Array {
    if (this.combined) return this.combined;
    const combined = new Float64Array(this.plain.sources.length).fill(1);
    for (const { weights, tolerance } of this.equilibrations) {
      const factor = tolerance > 0 ? this.plain.freeTolerance / tolerance : 0;
      for (let i = 0; i < combined.length; i++) combined[i] = Math.max(combined[i], factor * weights[i]);
    }
    this.combined = combined;
    return combined;
  }

  assess(x: Float64Array): ResidualCheck {
    const { plain, weights } = this;
    const { entries, properties, nullspace } = plain.system;
    const check = plain.assess(x, 'compensated');
    const sizes = termSizes(entries, x);
    for (const i of properties.dirichlet) sizes[i] = 0;
    // A projection spreads the heavy rows' rounding over all rows.
    const spread = nullspace ? (check.floor * norm(weights)) / Math.sqrt(weights.length) : 0;
    return {
      ...check,
      converged: check.converged && this.shortfall(check) === undefined,
      size: weightedNorm(weights, check.r),
      floor: EPSILON * weightedNorm(weights, sizes) + spread,
    };
  }
}
