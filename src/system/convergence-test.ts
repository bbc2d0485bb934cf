import { VcycleError } from '../errors.js';
import type { Properties } from '../matrix/properties.js';
import { EPSILON } from '../matrix/residual.js';
import { isSafe, norm, unitScale } from '../matrix/vectors.js';
import type { NullVector } from './null-vectors.js';
import { type Nullspace, project } from './nullspace.js';

/**
 * How a solve ended. Only `'converged'` means that x meets the tolerance.
 *
 * - `'max-iterations'`: the iterations ran out.
 * - `'stagnated'`: the residual stopped falling, often because rounding x alone leaves that much.
 * - `'breakdown'`: the method would have had to divide by zero.
 * - `'diverged'`: the residual grew without bound, and x is the best iterate.
 * - `'inconsistent'`: A is singular, and b is outside its range.
 */
export type Status = 'converged' | 'max-iterations' | 'stagnated' | 'breakdown' | 'diverged' | 'inconsistent';

/** When a solve stops: at ‖b − A x‖ ≤ max(`rtol` ‖b‖, `atol`), or after `maxIterations`. */
export interface Tolerances {
  /** The relative tolerance: a solve has converged once ‖b − A x‖ ≤ `rtol` ‖b‖. Default: 1e-8. */
  rtol?: number;
  /** The absolute tolerance: a solve has also converged once ‖b − A x‖ ≤ `atol`. Default: 0. */
  atol?: number;
  /** The most iterations, those of any fallbacks included. Default: 1000. */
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

/** What an iteration aims to pass. */
export interface Test {
  /** The weights of the rows in its norm. Absent for the plain norm. */
  readonly weights?: Float64Array;
  /** Takes x over, and checks it. */
  assess(x: Float64Array): ResidualCheck;
  /** The same in less memory, for an x that is expected to pass. Absent unless it surely does. */
  confirm?(x: Float64Array): ResidualCheck | undefined;
  /** Looks for a null vector in a correction that has failed to remove the residual r. */
  nullVectorIn?(correction: Float64Array, r: Float64Array): NullVector | undefined;
  /** A norm as a fraction of b's. */
  relative(size: number): number;
}

/** What the test needs to know of A x = b, be A a matrix or a stencil. */
export interface Equations {
  /** The rows that fix their unknown on their own, in ascending order. */
  readonly dirichlet: Properties['dirichlet'];
  /** 1 for each of those whose entry of b is a prescribed value, and no part of norm(b). */
  readonly isFixed?: Uint8Array;
  readonly nullspace?: Nullspace;
  readonly longestRow: number;
  /** These two are as in matrix/residual.ts. The size of the terms leaves the Dirichlet rows out. */
  residual(x: Float64Array, b: Float64Array, r?: Float64Array, unit?: number): { squares: number; terms: number };
  compensatedResidual(x: Float64Array, b: Float64Array, r: Float64Array, bounds: Float64Array): void;
  /** In place. */
  solveDirichletRows(x: Float64Array, b: Float64Array): Float64Array;
}

/** A residual whose rounding may be more than this share of it would mislead the next correction. */
const TOLERABLE_NOISE = 0.125;

/** A sum of k terms may be off by k roundings of their sizes. */
const roundingsIn = ({ longestRow }: Equations): number => longestRow + 2;

/** Has the last word on convergence, from the caller's own A and b in f64. */
export class ConvergenceTest implements Test {
  /** With the option `fixed`, of the right-hand side that the other unknowns are left with. */
  readonly normOfB: number;
  /** The norm of b's part in the null space. */
  readonly projected: number;
  /** What drives the unknowns outside the Dirichlet rows, and its norm. */
  readonly sources: Float64Array;
  readonly normOfSources: number;
  /** A penalty makes norm(b) huge, so those unknowns' rows must also meet the tolerance on their own scale. */
  readonly freeTolerance: number;
  private readonly tolerance: number;

  constructor(
    private readonly equations: Equations,
    protected readonly b: Float64Array,
    readonly tolerances: Required<Tolerances>,
  ) {
    const { rtol, atol } = tolerances;
    const size = norm(b);
    if (!Number.isFinite(size)) throw new VcycleError('invalid-vector', 'The norm of b overflows f64. Scale b down.');
    const hasDirichletRows = equations.dirichlet.length > 0;
    const reduced = equations.isFixed && this.residualOf(b.map((entry, i) => (equations.isFixed?.[i] ? entry : 0)));
    this.normOfB = reduced ? norm(reduced) : size;
    this.sources = hasDirichletRows
      ? this.free(this.residualOf(equations.solveDirichletRows(new Float64Array(b.length), b)))
      : b;
    this.normOfSources = hasDirichletRows ? norm(this.sources) : size;
    this.tolerance = Math.max(rtol * this.normOfB, atol);
    this.freeTolerance = Math.min(this.tolerance, Math.max(rtol * this.normOfSources, atol));
    this.projected = equations.nullspace ? project(equations.nullspace.left, b.slice()) : 0;
  }

  /** Assesses the first iterate: the guess, or zero where that is exact or the guess overflows. */
  begin(guess?: Float64Array): ResidualCheck {
    for (const x of guess && this.normOfSources > 0 ? [guess, undefined] : [undefined]) {
      const check = x ? this.assess(x) : this.assessZero();
      if (isUsable(check)) return check;
    }
    throw new VcycleError(
      'invalid-vector',
      'The solution overflows f64: b is too large for the diagonal of A. Scale one of them.',
    );
  }

  /** Takes x over, clears its part in the null space, solves its Dirichlet rows, and checks it. */
  assess(x: Float64Array, arithmetic?: 'compensated'): ResidualCheck {
    const { equations } = this;
    if (equations.nullspace) project(equations.nullspace.right, x);
    return this.check(equations.solveDirichletRows(x, this.b), arithmetic);
  }

  /** On a plain system nothing reads the residual of an x that has passed, so it is not stored. */
  confirm(x: Float64Array): ResidualCheck | undefined {
    const { equations, b } = this;
    if (equations.nullspace || equations.dirichlet.length > 0) return undefined;
    const { squares, terms } = equations.residual(x, b, undefined, unitScale(this.normOfSources));
    const [size, floor] = [Math.sqrt(squares), EPSILON * terms];
    const error = roundingsIn(equations) * floor;
    if (!isSafe(squares) || !this.passes({ whole: size, free: size }, { whole: error, free: error })) return undefined;
    const formResidual = (): Float64Array => this.residualOf(x);
    return {
      x,
      residual: size,
      converged: true,
      get r() {
        return formResidual();
      },
      size,
      target: this.freeTolerance,
      floor,
    };
  }

  /** Checks x just as it is. It has converged only if it passes with the worst that rounding could have hidden. */
  check(x: Float64Array, arithmetic?: 'compensated'): ResidualCheck {
    const { equations, b, freeTolerance } = this;
    const { nullspace, dirichlet } = equations;
    const r = new Float64Array(b.length);
    const floor = EPSILON * equations.residual(x, b, r, unitScale(this.normOfSources)).terms;
    // A Dirichlet row's terms come to twice its entry of b.
    const roundings = roundingsIn(equations);
    const dirichletFloor = 2 * EPSILON * norm(Float64Array.from(dirichlet, (i) => b[i]));
    let norms = this.normsOf(r);
    let errors = { whole: roundings * (floor + dirichletFloor), free: roundings * floor };
    const surelyFails = !this.passes(norms, errors, -1) && errors.free <= TOLERABLE_NOISE * norms.free;
    const isDecided = surelyFails || this.passes(norms, errors);
    if (arithmetic === 'compensated' || !isDecided) {
      const bounds = new Float64Array(b.length);
      equations.compensatedResidual(x, b, r, bounds);
      norms = this.normsOf(r);
      errors = this.normsOf(bounds);
    }
    const stuck = nullspace ? project(nullspace.left, r) : 0;
    const consistent = stuck <= Math.max(freeTolerance, floor);
    const room = stuck < freeTolerance ? Math.sqrt(1 - (stuck / freeTolerance) ** 2) : 1;
    return {
      x,
      residual: norms.whole,
      converged: this.passes(norms, errors),
      r,
      size: nullspace ? norm(r) : norms.free,
      target: room * freeTolerance,
      inconsistency: consistent ? undefined : stuck,
      floor,
    };
  }

  readonly relative = (size: number): number => (size === 0 ? 0 : size / this.normOfB);

  /** Whether a residual passes if its errors fall the worst way, or with `sign` -1, the best. */
  private passes(norms: Norms, errors: Norms, sign = 1): boolean {
    // The norms of r and of b are sums too.
    const doubt = 1 + sign * 2 * (this.b.length + 4) * EPSILON;
    const whole = doubt * norms.whole + sign * errors.whole;
    return whole <= this.tolerance && doubt * norms.free + sign * errors.free <= this.freeTolerance;
  }

  /** Leaves r with its Dirichlet rows cleared. */
  private normsOf(r: Float64Array): Norms {
    const whole = norm(r);
    return { whole, free: this.equations.dirichlet.length > 0 ? norm(this.free(r)) : whole };
  }

  /** On a plain system the residual of zero is b, which saves passes that would cost as much as a GPU's whole solve. */
  private assessZero(): ResidualCheck {
    const { equations, b, normOfB: size, tolerance } = this;
    const x = new Float64Array(b.length);
    if (equations.nullspace || equations.dirichlet.length > 0) return this.assess(x);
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

  private residualOf(x: Float64Array): Float64Array {
    const r = new Float64Array(x.length);
    this.equations.residual(x, this.b, r);
    return r;
  }

  /** Clears the Dirichlet rows of v. */
  private free(v: Float64Array): Float64Array {
    for (const i of this.equations.dirichlet) v[i] = 0;
    return v;
  }
}

/** Over all rows, and over those that are not Dirichlet rows. */
interface Norms {
  readonly whole: number;
  readonly free: number;
}
