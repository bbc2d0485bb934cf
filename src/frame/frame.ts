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
import { type Scalar, scalar, TRAFFIC, type Vector, vector } from '../backend/operands.js';
import type { Factor, Recorder } from '../backend/recorder.js';
import { type Iteration, OUTCOMES } from '../krylov/iteration.js';
import type { Boundary } from './boundary.js';
import type { Gauges } from './ending.js';
import type { FixedRows } from './fixed-rows.js';
import { runSummingKernel } from './kernels.js';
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
/** An inconsistency below this share of the residual changes it too little to be worth a pass. */
const NEGLIGIBLE = 1e-3;
/** The reciprocal of this size is still far from overflow. */
const LEAST_SIZE = 1e-25;

/** out = the part of v in a subspace. */
export interface Projecting {
  readonly v: Vector;
  readonly out: Vector;
  readonly scratch: readonly [Vector, Vector];
}

export interface Projection {
  /** Must come before each `apply`, and touches only the scratch. Returns whether the subspace holds anything. */
  prepare(ops: Recorder, job: Projecting): Expression;
  /** `unit` brings the size of v below 2. Returns the norm of out, and that of v on the subspace's rows. */
  apply(ops: Recorder, job: Projecting, unit: Scalar): { norm: Expression; normOnRows: Expression };
}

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
  /** The power of two by which b, x and the norms are scaled. */
  readonly unit = scalar('unit');
  /** b and x in the working system. b is then scaled in place. */
  private readonly rhs: Vector;
  private readonly result: Vector;
  private readonly outside: Vector;
  private readonly start: Vector;
  private readonly back = scalar('inverse of the unit');
  private readonly usable = scalar('b is finite');
  private readonly reference = scalar('norm of b');
  private readonly tolerance = scalar('tolerance');
  private readonly inconsistency = scalar('inconsistency');
  private readonly singularNorm = scalar('norm of b on the singular parts');
  private readonly hasOutside = scalar('b has been projected');
  private readonly centres = scalar('x is to be centred');
  private readonly startSize = scalar('size of the start');
  /** Within the range: in the iteration's norm, and in the plain one. */
  private readonly startResidual = scalar('residual of the start');
  private readonly plainStartResidual = scalar('plain residual of the start');
  private readonly residual = scalar('final residual');
  private readonly residualBound = scalar('bound on the final residual');
  private readonly weightedResidual = scalar('final residual, weighted');
  private readonly diverged = scalar('diverged');
  private readonly traffic = scalar('traffic of the frame');
  private readonly closed = scalar('closed');

  /** With no boundary, the caller's vectors are those of the working system. */
  constructor(
    readonly iteration: Iteration,
    private readonly boundary: Boundary | undefined,
    private readonly constraints: FrameConstraints,
    private readonly fixed?: FixedRows,
    private readonly penalties?: PenaltyNorm,
  ) {
    const names = ['scaled b', 'b outside the range', 'scaled start', 'result', 'given x'];
    const [rhs, outside, start, result, x] = names.map((name) => vector(name, iteration.A.length));
    [this.rhs, this.outside, this.start, this.result] = [rhs, outside, start, result];
    // The given b has been read by the time that it is projected.
    [this.b, this.x] = boundary ? [outside, x] : [rhs, result];
  }

  /** `sizeOfB` saves a pass, where the kernel that wrote b has added up its entries' sizes. */
  open(ops: Recorder, sizeOfB?: Expression): void {
    const { iteration, reference, plainStartResidual } = this;
    const norm = this.takeInputs(ops, sizeOfB);
    this.setTolerance(ops, norm);
    this.startFrom(ops, 'guess');
    const isUseful = and(finite(plainStartResidual), less(plainStartResidual, mul(WORTHLESS, max(norm, reference))));
    ops.when(not(and(isUseful, finite(this.startSize))), () => this.startFrom(ops, 'zero'));
    this.setTarget(ops);
    iteration.resume(ops, this.penalties ? iteration.metric.norm(ops, iteration.r) : plainStartResidual);
    ops.assign(this.startResidual, iteration.residual);
  }

  /** The status comes from the true residual of the very f32 values that the caller gets. `onResult` records work on them. */
  close(ops: Recorder, onResult?: () => void): void {
    ops.guardedBy(this.usable, () => this.conclude(ops, onResult));
    ops.assign(this.traffic, TRAFFIC);
    ops.assign(this.closed, 1);
  }

  get gauges(): Gauges {
    const { closed, traffic, usable, diverged, residual, residualBound, tolerance, inconsistency, reference } = this;
    const { iterations, outcome } = this.iteration;
    const weightedResidual = this.penalties && this.weightedResidual;
    const norms = { residual, residualBound, tolerance, inconsistency, reference, weightedResidual };
    return { closed, traffic, usable, diverged, iterations, outcome, ...norms };
  }

  /**
   * Brings b's entries near 1 by a power of two, and x with them, and finds the part of b outside the range. A b that is
   * not finite becomes zero. Returns the norm of b.
   */
  private takeInputs(ops: Recorder, sizeOfB?: Expression): Expression {
    const { iteration, boundary, rhs, start, hasOutside } = this;
    const { outsideRange, inNullspace } = this.constraints;
    const measured = boundary?.intoNorm ? iteration.r : rhs;
    boundary?.intoRows(ops, this.b, rhs);
    boundary?.intoNorm?.(ops, this.b, measured);
    boundary?.into(ops, this.x, this.result);
    const size = sizeOfB ?? ops.size(rhs);
    const projecting = { v: rhs, out: this.outside, scratch: iteration.scratch };
    const isSingular = outsideRange?.prepare(ops, projecting) ?? 0;
    const isUsable = and(finite(size), not(this.constraints.isFlawed ?? 0));
    ops.assign(TRAFFIC, 0);
    ops.assign(this.usable, isUsable);
    ops.assign(hasOutside, and(isUsable, isSingular));
    ops.assign(this.centres, inNullspace === outsideRange ? hasOutside : isUsable);
    ops.assign(this.unit, choose(isUsable, unit(div(size, rhs.length)), 0));
    ops.assign(this.back, inverseUnit(this.unit));
    const unitOfSize = ops.let(
      'unit of the size of b',
      unit(max(choose(isUsable, mul(size, this.unit), 0), LEAST_SIZE)),
    );
    for (const each of [this.inconsistency, this.singularNorm]) ops.assign(each, 0);
    for (const v of new Set([rhs, measured])) ops.combine(v, [this.unit, v]);
    ops.combine(start, [this.unit, this.result]);
    ops.zero(iteration.correction);
    const norm = ops.norm(measured);
    if (!outsideRange) return norm;
    ops.guardedBy(hasOutside, () => {
      const found = outsideRange.apply(ops, projecting, unitOfSize);
      ops.assign(this.inconsistency, found.norm);
      ops.assign(this.singularNorm, found.normOnRows);
    });
    return norm;
  }

  private setTolerance(ops: Recorder, normOfB: Expression): void {
    const { fixed, settings, rhs, reference, tolerance } = this;
    const { A, r: reduced } = this.iteration;
    fixed?.reduce(ops, A, rhs, reduced);
    ops.assign(reference, fixed ? ops.norm(reduced) : normOfB);
    const [rtol, atol] = [at(settings, 0), mul(at(settings, 1), this.unit)];
    ops.assign(tolerance, max(mul(rtol, reference), atol));
    this.penalties?.weigh(ops, fixed ? reduced : rhs, tolerance, rtol, atol);
  }

  /** Gives the iteration its b, x and r. */
  private startFrom(ops: Recorder, origin: 'guess' | 'zero'): void {
    const { rhs, outside, start } = this;
    const { A, b, x, r } = this.iteration;
    const buffers = { rhs, outside, dirichlet: this.constraints.dirichlet, start, b, x };
    const size = runSummingKernel(
      ops,
      start,
      { shader: 'frame/start', buffers },
      Number(origin === 'guess'),
      this.hasOutside,
    );
    A.residual(ops, x, b, r);
    ops.assign(this.plainStartResidual, ops.norm(r));
    ops.assign(this.startSize, size);
  }

  /** The iteration gets what the inconsistency leaves of the tolerance. */
  private setTarget(ops: Recorder): void {
    const { iteration, tolerance, singularNorm } = this;
    const share = div(this.inconsistency, tolerance);
    const left = mul(tolerance, choose(less(share, 1), sqrt(sub(1, mul(share, share))), 1));
    ops.assign(iteration.target, max(mul(MARGIN, left), mul(LEFT_OUTSIDE, singularNorm)));
    ops.assign(iteration.floor, choose(less(0, singularNorm), mul(NEAR_ROUNDING, this.reference), 0));
    ops.assign(iteration.limit, at(this.settings, 2));
    ops.assign(iteration.callerChecks, 1);
  }

  /** Writes the end of the iteration, or the start if that is better, or else zero. */
  private conclude(ops: Recorder, onResult?: () => void): void {
    const { iteration, result, startResidual, plainStartResidual, inconsistency, back } = this;
    const { A, b, x, r } = iteration;
    const size = this.roundIterate(ops);
    A.residual(ops, x, b, r);
    const plain = ops.norm(r);
    const inRange = this.penalties ? iteration.metric.norm(ops, r) : plain;
    const isSound = ops.let('x is sound', and(finite(plain), finite(size)));
    // With no iteration, x differs from the start only by its centring.
    const isWorse = and(less(0, iteration.iterations), less(startResidual, inRange));
    const takesEnd = ops.let('takes the end', and(isSound, not(isWorse)));
    const isStartSound = and(finite(startResidual), finite(mul(this.startSize, back)));
    const ofTaken = (end: Expression, ofStart: Expression): Expression =>
      choose(takesEnd, end, choose(isStartSound, ofStart, this.reference));
    ops.assign(this.residual, ofTaken(hypot(plain, inconsistency), hypot(plainStartResidual, inconsistency)));
    ops.assign(this.residualBound, ofTaken(add(plain, inconsistency), add(plainStartResidual, inconsistency)));
    ops.assign(this.weightedResidual, ofTaken(inRange, startResidual));
    ops.assign(this.diverged, or(not(isSound), equal(iteration.outcome, OUTCOMES.indexOf('diverged'))));
    const startScale = ops.let('scale of the start', choose(and(not(takesEnd), isStartSound), back, 0));
    const needsSum = ops.let('needs the sum', and(takesEnd, less(mul(NEGLIGIBLE, plain), inconsistency)));
    // Both are rare, so they share a dispatch.
    let whole: Expression = 0;
    ops.when(or(not(takesEnd), needsSum), () => {
      ops.combine(result, [takesEnd, result], [startScale, this.start]);
      if (this.constraints.outsideRange) whole = this.measureWholeResidual(ops);
    });
    onResult?.();
    for (const each of [this.residual, this.residualBound]) ops.assign(each, choose(needsSum, whole, each));
    this.boundary?.outOf(ops, result, this.x);
  }

  /** In place of the estimate and the bound, which come from the norms of the two parts. */
  private measureWholeResidual(ops: Recorder): Expression {
    const { r } = this.iteration;
    ops.combine(r, [1, r], [1, this.outside]);
    return ops.norm(r);
  }

  /** Makes the iteration's x, and `result` in the caller's scale, the f32 values that the caller gets. Returns their size. */
  private roundIterate(ops: Recorder): Expression {
    const { iteration, fixed, result, back } = this;
    const terms = { correction: iteration.endsUnchecked, offset: this.findOffset(ops) };
    if (!fixed) return this.finish(ops, back, terms);
    this.finish(ops, 1, terms);
    fixed.prescribe(ops, this.rhs, result);
    ops.accumulate(iteration.x, result, 'replace');
    return this.finish(ops, back, { correction: 0, offset: 0 });
  }

  /** Leaves in r the part of the iterate that A does not see, and returns whether there is one. */
  private findOffset(ops: Recorder): Factor {
    const { iteration } = this;
    const { inNullspace } = this.constraints;
    if (!inNullspace) return 0;
    const projecting = { v: this.result, out: iteration.r, scratch: iteration.scratch };
    ops.guardedBy(this.centres, () => {
      inNullspace.prepare(ops, projecting);
      const size = this.finish(ops, 1, { correction: iteration.endsUnchecked, offset: 0 }, false);
      inNullspace.apply(ops, projecting, ops.let('unit of the size of x', unit(max(size, LEAST_SIZE))));
    });
    return this.centres;
  }

  /** result = scale (x + correction - offset), with those terms that are switched on. Returns its size. */
  private finish(
    ops: Recorder,
    scale: Factor,
    terms: Record<'correction' | 'offset', Factor>,
    replacesX = true,
  ): Expression {
    const { x, correction, r: offset } = this.iteration;
    // Of five words a row, a look leaves out the offset, and a replacement writes x as well as reading it.
    const job = {
      shader: 'frame/finish',
      buffers: { correction, offset, x, out: this.result },
      share: replacesX ? 7 / 5 : 4 / 5,
    };
    return runSummingKernel(ops, x, job, scale, terms.correction, terms.offset, Number(replacesX));
  }
}
