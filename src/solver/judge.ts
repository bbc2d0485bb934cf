import { VcycleError } from '../errors.js';
import { compensatedResidual, residual } from '../matrix/residual.js';
import { norm, unitScale } from '../matrix/vectors.js';
import { project } from './nullspace.js';
import type { Tolerances } from './options.js';
import { type System, solvePinned } from './system.js';

/** An iterate, as f64 sees it. */
export interface Verdict {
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

export const isUsable = ({ x, isZero, residual }: Verdict): boolean =>
  Number.isFinite(residual) && (isZero || Number.isFinite(norm(x)));

const EPSILON = 2 ** -53;

/** Whether rounding, of about `floor`, could have moved a residual across the tolerance. */
const inDoubt = (size: number, floor: number, tolerance: number): boolean => Math.abs(size - tolerance) < 8 * floor;

/** Has the last word on convergence, from the caller's own A and b in f64. */
export class Judge {
  readonly normOfB: number;
  /** The norm of b's part in the null space. */
  readonly projected: number;
  private readonly tolerance: number;
  private readonly freeTolerance: number;
  /** The norm of what drives the unknowns that are not pinned. */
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
    if (properties.pinned.length === 0) return;
    // A penalty row makes norm(b) huge, so the other rows must also meet the tolerance on their own scale.
    const r = new Float64Array(b.length);
    residual(entries, solvePinned(system, new Float64Array(b.length), b), b, r);
    this.sources = norm(this.free(r));
    this.freeTolerance = Math.min(this.tolerance, Math.max(rtol * this.sources, atol));
  }

  /** Assesses the first iterate: the guess, or zero where that is exact or the guess overflows. */
  begin(guess?: Float64Array): Verdict {
    for (const x of guess && this.sources > 0 ? [guess, undefined] : [undefined]) {
      const verdict = x ? this.assess(x) : this.assessZero();
      if (isUsable(verdict)) return verdict;
    }
    throw new VcycleError(
      'invalid-vector',
      'The solution overflows f64: b is too large for the diagonal of A. Scale one of them.',
    );
  }

  /** Takes x over, solves its pinned rows and clears its part in the null space. */
  assess(x: Float64Array): Verdict {
    const { system, b, freeTolerance } = this;
    const { entries, nullspace, properties } = system;
    const r = new Float64Array(b.length);
    if (nullspace) project(nullspace.right, x);
    const floor =
      EPSILON * residual(entries, solvePinned(system, x, b), b, r, unitScale(this.sources), properties.pinned);
    let whole = norm(r);
    let free = properties.pinned.length > 0 ? norm(this.free(r)) : whole;
    // A pinned row's terms are twice its entry of b.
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
  private assessZero(): Verdict {
    const { system, b, normOfB: size, tolerance } = this;
    const x = new Float64Array(b.length);
    if (system.nullspace || system.properties.pinned.length > 0) return this.assess(x);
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

  /** Clears the pinned rows of v. */
  private free(v: Float64Array): Float64Array {
    for (const i of this.system.properties.pinned) v[i] = 0;
    return v;
  }
}
