import { VcycleError } from '../errors.js';
import { compensatedResidual, residual } from '../matrix/residual.js';
import { norm, unitScale } from '../matrix/vectors.js';
import { solveDirichletRows } from './dirichlet.js';
import { project } from './nullspace.js';
import type { System } from './system.js';

/** How a solve ended. Only `'converged'` means that x meets the tolerance. */
export type Status = 'converged' | 'max-iterations' | 'stagnated' | 'breakdown' | 'diverged' | 'inconsistent';

/** A solve stops at norm(b - A x) <= max(rtol norm(b), atol). */
export interface Tolerances {
  /** Default: 1e-8. */
  rtol?: number;
  /** Default: 0. */
  atol?: number;
  /** Default: 1000. */
  maxIterations?: number;
}

/** An iterate, as f64 sees it. */
export interface ResidualCheck {
  readonly x: Float64Array;
  /** Whether x is known to be all zeros. */
  readonly isZero?: boolean;
  /** norm(b - A x). */
  readonly residual: number;
  readonly converged: boolean;
  /** The part of the residual that a correction can remove, its norm, and the norm that it must come down to. */
  readonly r: Float64Array;
  readonly size: number;
  readonly target: number;
  /** The norm of the part that no x can remove, if that alone misses the tolerance. */
  readonly inconsistency?: number;
  /** The residual that rounding x to f64 may leave. */
  readonly floor: number;
}

export const isUsable = ({ x, isZero, residual }: ResidualCheck): boolean =>
  Number.isFinite(residual) && (isZero || Number.isFinite(norm(x)));

/** Whether the residual is as small as f64 lets it be, so that no other method would help. */
export const atFloor = ({ size, floor }: ResidualCheck): boolean => size <= floor;

/** The status that an iterate settles, if it settles one. */
export function statusOf({ converged, inconsistency, size, target, floor }: ResidualCheck): Status | undefined {
  if (converged) return 'converged';
  return inconsistency !== undefined && size <= Math.max(target, floor) ? 'inconsistent' : undefined;
}

const EPSILON = 2 ** -53;

/** Whether rounding, of about `floor`, could have moved a residual across the tolerance. */
const inDoubt = (size: number, floor: number, tolerance: number): boolean => Math.abs(size - tolerance) < 8 * floor;

/** Has the last word on convergence, from the caller's own A and b in f64. */
export class ConvergenceTest {
  readonly normOfB: number;
  /** The norm of b's part in the null space. */
  readonly projected: number;
  private readonly tolerance: number;
  private readonly freeTolerance: number;
  /** The norm of what drives the unknowns outside the Dirichlet rows. */
  private readonly sources: number;

  constructor(
    private readonly system: System,
    private readonly b: Float64Array,
    { rtol, atol }: Required<Tolerances>,
  ) {
    const { entries, properties, nullspace } = system;
    this.normOfB = norm(b);
    if (!Number.isFinite(this.normOfB))
      throw new VcycleError('invalid-vector', 'The norm of b overflows f64. Scale b down.');
    this.tolerance = Math.max(rtol * this.normOfB, atol);
    this.freeTolerance = this.tolerance;
    this.sources = this.normOfB;
    this.projected = nullspace ? project(nullspace.left, b.slice()) : 0;
    if (properties.dirichlet.length === 0) return;
    // A penalty row makes norm(b) huge, so the other rows must also meet the tolerance on their own scale.
    const r = new Float64Array(b.length);
    residual(entries, solveDirichletRows(system, new Float64Array(b.length), b), b, r);
    this.sources = norm(this.free(r));
    this.freeTolerance = Math.min(this.tolerance, Math.max(rtol * this.sources, atol));
  }

  /** Assesses the first iterate: the guess, or zero where that is exact or the guess overflows. */
  begin(guess?: Float64Array): ResidualCheck {
    for (const x of guess && this.sources > 0 ? [guess, undefined] : [undefined]) {
      const check = x ? this.assess(x) : this.assessZero();
      if (isUsable(check)) return check;
    }
    throw new VcycleError(
      'invalid-vector',
      'The solution overflows f64: b is too large for the diagonal of A. Scale one of them.',
    );
  }

  /** Takes x over, clears its part in the null space, solves its Dirichlet rows, and checks it. */
  assess(x: Float64Array): ResidualCheck {
    const { system } = this;
    if (system.nullspace) project(system.nullspace.right, x);
    return this.check(solveDirichletRows(system, x, this.b));
  }

  /** Checks x just as it is. */
  check(x: Float64Array): ResidualCheck {
    const { system, b, freeTolerance } = this;
    const { entries, nullspace, properties } = system;
    const r = new Float64Array(b.length);
    const floor = EPSILON * residual(entries, x, b, r, unitScale(this.sources), properties.dirichlet);
    let whole = norm(r);
    let free = properties.dirichlet.length > 0 ? norm(this.free(r)) : whole;
    // A Dirichlet row's terms are twice its entry of b.
    const wholeFloor = floor + 2 * EPSILON * this.normOfB;
    if (inDoubt(whole, wholeFloor, this.tolerance) || inDoubt(free, floor, freeTolerance)) {
      compensatedResidual(entries, x, b, r);
      whole = Math.max(whole, norm(r));
      free = Math.max(free, norm(this.free(r)));
    }
    const converged = whole <= this.tolerance && free <= freeTolerance;
    const stuck = nullspace ? project(nullspace.left, r) : 0;
    const consistent = stuck <= Math.max(freeTolerance, floor);
    const room = stuck < freeTolerance ? Math.sqrt(1 - (stuck / freeTolerance) ** 2) : 1;
    return {
      x,
      residual: whole,
      converged,
      r,
      size: norm(r),
      target: room * freeTolerance,
      inconsistency: consistent ? undefined : stuck,
      floor,
    };
  }

  /** A norm as a fraction of b's. */
  readonly relative = (size: number): number => (size === 0 ? 0 : size / this.normOfB);

  /** On a plain system the residual of zero is b, which saves passes that would cost as much as a GPU's whole solve. */
  private assessZero(): ResidualCheck {
    const { system, b, normOfB: size, tolerance } = this;
    const x = new Float64Array(b.length);
    if (system.nullspace || system.properties.dirichlet.length > 0) return this.assess(x);
    return {
      x,
      isZero: true,
      residual: size,
      converged: size <= tolerance,
      r: b,
      size,
      target: tolerance,
      floor: EPSILON * size,
    };
  }

  /** Clears the Dirichlet rows of v. */
  private free(v: Float64Array): Float64Array {
    for (const i of this.system.properties.dirichlet) v[i] = 0;
    return v;
  }
}
