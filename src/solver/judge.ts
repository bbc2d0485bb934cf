import { VcycleError } from '../errors.js';
import { compensatedResidual, residual } from '../matrix/residual.js';
import { norm } from '../matrix/vectors.js';
import { project } from './nullspace.js';
import type { Tolerances } from './options.js';
import { type System, solvePinned } from './system.js';

/** An iterate, as f64 sees it. */
export interface Verdict {
  readonly x: Float64Array;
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

export const isUsable = ({ x, residual }: Verdict): boolean => Number.isFinite(residual) && Number.isFinite(norm(x));

const EPSILON = 2 ** -53;

/** Whether rounding, of about `floor`, could have moved a residual across the tolerance. */
const inDoubt = (size: number, floor: number, tolerance: number): boolean => Math.abs(size - tolerance) < 8 * floor;

/** Has the last word on convergence, from the caller's own A and b in f64. */
export class Judge {
  readonly normOfB: number;
  /** The norm of b's part in the null space. */
  readonly projected: number;
  /** Whether nothing drives the unknowns that are not pinned, so that zero is their solution. */
  private readonly trivial: boolean;
  private readonly tolerance: number;
  private readonly freeTolerance: number;
  private readonly bound: Float64Array;

  constructor(
    private readonly system: System,
    private readonly b: Float64Array,
    { rtol, atol }: Required<Tolerances>,
  ) {
    const { entries, properties, nullspace } = system;
    this.bound = new Float64Array(b.length);
    this.normOfB = norm(b);
    if (!Number.isFinite(this.normOfB))
      throw new VcycleError('invalid-vector', 'The norm of b overflows f64. Scale b down.');
    this.tolerance = Math.max(rtol * this.normOfB, atol);
    this.freeTolerance = this.tolerance;
    this.trivial = this.normOfB === 0;
    this.projected = nullspace ? project(nullspace.left, b.slice()) : 0;
    if (properties.pinned.length === 0) return;
    // A penalty row makes norm(b) huge, so the other rows must also meet the tolerance on their own scale.
    residual(entries, solvePinned(system, new Float64Array(b.length), b), b, new Float64Array(b.length), this.bound);
    const sources = norm(this.free(this.bound));
    this.trivial = sources === 0;
    this.freeTolerance = Math.min(this.tolerance, Math.max(rtol * sources, atol));
  }

  /** Assesses the first iterate: the guess, or zero where that is exact or the guess overflows. */
  begin(guess?: Float64Array): Verdict {
    for (const x of [this.trivial ? undefined : guess, new Float64Array(this.b.length)]) {
      const verdict = x && this.assess(x);
      if (verdict && isUsable(verdict)) return verdict;
    }
    throw new VcycleError(
      'invalid-vector',
      'The solution overflows f64: b is too large for the diagonal of A. Scale one of them.',
    );
  }

  /** Takes x over, solves its pinned rows and clears its part in the null space. */
  assess(x: Float64Array): Verdict {
    const { system, b, bound, freeTolerance } = this;
    const { entries, nullspace, properties } = system;
    const r = b.slice();
    bound.set(b);
    if (properties.pinned.length > 0 || norm(x) !== 0) {
      if (nullspace) project(nullspace.right, x);
      residual(entries, solvePinned(system, x, b), b, r, bound);
    }
    let whole = norm(r);
    let free = properties.pinned.length > 0 ? norm(this.free(r)) : whole;
    const wholeFloor = EPSILON * norm(bound);
    const floor = properties.pinned.length > 0 ? EPSILON * norm(this.free(bound)) : wholeFloor;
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

  /** Clears the pinned rows of v. */
  private free(v: Float64Array): Float64Array {
    for (const i of this.system.properties.pinned) v[i] = 0;
    return v;
  }
}
