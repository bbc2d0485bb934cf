import {
  add,
  and,
  at,
  choose,
  div,
  type Expression,
  equal,
  finite,
  hypot,
  inverseUnit,
  less,
  max,
  mul,
  not,
  or,
  sqrt,
  sub,
  unit,
} from '../backend/expression.js';
import { scalar, TRAFFIC, type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import { type Iteration, OUTCOMES } from '../krylov/iteration.js';
import { EUCLIDEAN } from '../krylov/metric.js';
import type { Boundary } from './boundary.js';
import type { Gauges } from './ending.js';
import type { FixedRows } from './fixed-rows.js';
import { runKernel } from './kernels.js';
import type { PenaltyNorm } from './penalty-norm.js';

/** There is no host to turn to, so the device replaces residuals even where its double-single is no better than f32. */
export const PRECISION = { epsilon: 2 ** -24, extendedEpsilon: 2 ** -48 };

/** A warm start whose residual is this many times b's norm holds more rounding than knowledge. */
const WORTHLESS = 100;
/** The iteration aims lower than asked, since rounding x to f32 adds to the residual. */
const MARGIN = 0.7;

/** On a singular part, rounding leaves about this much of b outside the range. An iteration that chases it diverges. */
const LEFT_OUTSIDE = 2 ** -23;
/** Rounding in A leaves more. Once the residual is down to this much of b, that is what makes it rise. */
const NEAR_ROUNDING = 1e-3;

/** Records out = the part of v in a subspace. Returns a vector that is v on the subspace's rows, and zero elsewhere. */
export type Projection = (ops: Recorder, v: Vector, out: Vector) => Vector;

/** What a frame needs to know of its matrix, besides its products. */
export interface FrameConstraints {
  /** The inverse of the diagonal in a Dirichlet row, else 0. */
  readonly dirichlet: Vector;
  /** The part of b that no x can match, and the part of x that A does not see. Absent where they are not known. */
  readonly outsideRange?: Projection;
  readonly inNullspace?: Projection;
  /** While this holds, x is left alone, as for a b that is not finite. */
  readonly isFlawed?: Expression;
}

/** A whole solve that never asks the host: `open`, the iteration's steps, and `close`. */
export class Frame {
  /** As the caller has them. */
  readonly b: Vector;
  readonly x: Vector;
  /** rtol, atol in the scale of the working rows, and maxIterations. */
  readonly settings = scalar('settings', 3);
  private readonly rhs: Vector;
  private readonly outside: Vector;
  private readonly start: Vector;
  private readonly iterate: Vector;
  private readonly spare: Vector;
  private readonly unit = scalar('unit');
  private readonly usable = scalar('b is finite');
  private readonly reference = scalar('norm of b');
  private readonly tolerance = scalar('tolerance');
  private readonly inconsistency = scalar('inconsistency');
  /** Within the range: in the iteration's norm, and in the plain one. */
  private readonly startResidual = scalar('residual of the start');
  private readonly plainStartResidual = scalar('plain residual of the start');
  private readonly residual = scalar('final residual');
  private readonly residualBound = scalar('bound on the final residual');
  private readonly weightedResidual = scalar('final residual, weighted');
  private readonly diverged = scalar('diverged');
  private readonly traffic = scalar('traffic of the frame');
  private readonly closed = scalar('closed');

  constructor(
    readonly iteration: Iteration,
    private readonly boundary: Boundary,
    private readonly constraints: FrameConstraints,
    private readonly fixed?: Pick<FixedRows, 'prescribe' | 'reduce'>,
    private readonly penalties?: PenaltyNorm,
  ) {
    const names = ['given b', 'given x', 'scaled b', 'b outside the range', 'scaled start', 'scaled x', 'spare'];
    const vectors = names.map((name) => vector(name, iteration.A.length));
    [this.b, this.x, this.rhs, this.outside, this.start, this.iterate, this.spare] = vectors;
  }

  open(ops: Recorder): void {
    const { iteration, constraints, rhs, outside, start } = this;
    const { size, norm } = this.scaleInputs(ops);
    const miss = this.iterate;
    iteration.A.apply(ops, start, miss);
    ops.combine(miss, [1, rhs], [-1, miss]);
    const singular = constraints.outsideRange?.(ops, rhs, outside);
    const [missed, guessed] = [ops.size(miss), ops.size(start)];
    const [inconsistency, singularNorm] = singular ? [ops.norm(outside), ops.norm(singular)] : [0, 0];
    const keep = ops.let('keep', and(and(finite(missed), finite(guessed)), less(missed, mul(WORTHLESS, size))));
    ops.assign(this.inconsistency, inconsistency);
    this.setTolerance(ops, norm);
    this.setTarget(ops, singularNorm);
    const buffers = { rhs, outside, dirichlet: constraints.dirichlet, start, b: iteration.b, x: iteration.x };
    runKernel(ops, { shader: 'frame/start', count: rhs.length, buffers }, keep);
    iteration.resume(ops);
    ops.assign(this.startResidual, iteration.residual);
    ops.assign(this.plainStartResidual, this.penalties ? ops.norm(iteration.r) : iteration.residual);
  }

  /** The status comes from the true residual of the very f32 values that the caller gets. */
  close(ops: Recorder): void {
    const { iteration, start, iterate, spare, startResidual, plainStartResidual, inconsistency } = this;
    this.roundIterate(ops);
    iteration.A.residual(ops, iteration.x, iteration.b, spare);
    const inRange = (this.penalties?.metric ?? EUCLIDEAN).norm(ops, spare);
    ops.combine(spare, [1, spare], [1, this.outside]);
    const [residual, size, startSize] = [ops.norm(spare), ops.size(iterate), ops.size(start)];
    const back = inverseUnit(this.unit);
    const isSound = ops.let('x is sound', and(finite(residual), finite(mul(size, back))));
    // With no iteration, x differs from the start only by its centring.
    const isWorse = and(less(0, iteration.iterations), less(startResidual, inRange));
    const takesEnd = ops.let('takes the end', and(isSound, not(isWorse)));
    const isStartSound = and(finite(startResidual), finite(mul(startSize, back)));
    const takesStart = ops.let('takes the start', and(not(takesEnd), isStartSound));
    const ofTaken = (end: Expression, ofStart: Expression): Expression =>
      choose(takesEnd, end, choose(takesStart, ofStart, this.reference));
    ops.assign(this.residual, ofTaken(residual, hypot(plainStartResidual, inconsistency)));
    ops.assign(this.residualBound, ofTaken(residual, add(plainStartResidual, inconsistency)));
    ops.assign(this.weightedResidual, ofTaken(inRange, startResidual));
    ops.assign(this.diverged, or(not(isSound), equal(iteration.outcome, OUTCOMES.indexOf('diverged'))));
    ops.assign(this.traffic, TRAFFIC);
    ops.assign(this.closed, 1);
    const [endScale, startScale] = [takesEnd, takesStart].map((taken) => ops.let('scale', choose(taken, back, 0)));
    ops.when(this.usable, () => {
      ops.combine(iterate, [endScale, iterate], [startScale, start]);
      this.boundary.outOf(ops, iterate, this.x);
    });
  }

  get gauges(): Gauges {
    const { closed, traffic, usable, diverged, residual, residualBound, tolerance, inconsistency, reference } = this;
    const { iterations, outcome } = this.iteration;
    const weightedResidual = this.penalties && this.weightedResidual;
    const norms = { residual, residualBound, tolerance, inconsistency, reference, weightedResidual };
    return { closed, traffic, usable, diverged, iterations, outcome, ...norms };
  }

  /** Brings b's entries near 1 by a power of two, and x with them. A b that is not finite becomes zero. */
  private scaleInputs(ops: Recorder): { size: Expression; norm: Expression } {
    const { boundary, rhs, start, spare } = this;
    boundary.intoRows(ops, this.b, rhs);
    boundary.into(ops, this.x, start);
    const size = ops.size(rhs);
    ops.assign(TRAFFIC, 0);
    ops.assign(this.usable, and(finite(size), not(this.constraints.isFlawed ?? 0)));
    ops.assign(this.unit, choose(this.usable, unit(div(size, rhs.length)), 0));
    if (boundary.intoNorm) boundary.intoNorm(ops, this.b, spare);
    for (const v of [rhs, start, ...(boundary.intoNorm ? [spare] : [])]) ops.combine(v, [this.unit, v]);
    return { size: ops.size(rhs), norm: ops.norm(boundary.intoNorm ? spare : rhs) };
  }

  private setTolerance(ops: Recorder, normOfB: Expression): void {
    const { fixed, settings, rhs, spare, reference, tolerance } = this;
    fixed?.reduce(ops, this.iteration.A, rhs, spare);
    ops.assign(reference, fixed ? ops.norm(spare) : normOfB);
    const [rtol, atol] = [at(settings, 0), mul(at(settings, 1), this.unit)];
    ops.assign(tolerance, max(mul(rtol, reference), atol));
    this.penalties?.weigh(ops, fixed ? spare : rhs, tolerance, rtol, atol);
  }

  /** The iteration gets what the inconsistency leaves of the tolerance. `singularNorm` is b's on the singular parts. */
  private setTarget(ops: Recorder, singularNorm: Expression): void {
    const { iteration, tolerance } = this;
    const share = div(this.inconsistency, tolerance);
    const left = mul(tolerance, choose(less(share, 1), sqrt(sub(1, mul(share, share))), 1));
    ops.assign(iteration.target, max(mul(MARGIN, left), mul(LEFT_OUTSIDE, singularNorm)));
    ops.assign(iteration.floor, choose(less(0, singularNorm), mul(NEAR_ROUNDING, this.reference), 0));
    ops.assign(iteration.limit, at(this.settings, 2));
  }

  /** Makes the iteration's x, and `iterate`, the f32 values that the caller would get. */
  private roundIterate(ops: Recorder): void {
    const { constraints, fixed, iterate, spare } = this;
    const { x } = this.iteration;
    ops.round(x, iterate);
    if (constraints.inNullspace) {
      constraints.inNullspace(ops, iterate, spare);
      runKernel(ops, { shader: 'frame/centre', count: x.length, buffers: { offset: spare, x, rounded: iterate } });
      if (!fixed) return;
    }
    fixed?.prescribe(ops, this.rhs, iterate);
    ops.copy(iterate, spare);
    ops.accumulate(x, spare, 'replace');
  }
}
