import {
  and,
  at,
  choose,
  div,
  equal,
  finite,
  inverseUnit,
  less,
  max,
  mul,
  not,
  sqrt,
  sub,
  unit,
} from '../backend/expression.js';
import { scalar, TRAFFIC, type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import { type Iteration, OUTCOMES } from '../krylov/iteration.js';
import type { Boundary } from './boundary.js';
import type { Constraints } from './constraints.js';
import type { Gauges } from './ending.js';
import type { FixedRows } from './fixed-rows.js';
import type { PenaltyNorm } from './penalty-norm.js';

/** A warm start whose residual is this many times b's norm holds more rounding than knowledge. */
const WORTHLESS = 100;
/** The iteration aims lower than asked, since rounding x to f32 adds to the residual. */
const MARGIN = 0.7;

/** A whole solve that never asks the host: `open`, the iteration's steps, and `close`. */
export class Frame {
  /** As the caller has them. */
  readonly b: Vector;
  readonly x: Vector;
  /** rtol, atol in the scale of the working rows, and maxIterations. */
  readonly settings = scalar('settings', 3);
  private readonly rhs: Vector;
  private readonly iterate: Vector;
  private readonly spare: Vector;
  private readonly unit = scalar('unit');
  private readonly usable = scalar('b is finite');
  private readonly reference = scalar('norm of b');
  private readonly tolerance = scalar('tolerance');
  private readonly inconsistency = scalar('inconsistency');
  private readonly residual = scalar('final residual');
  private readonly weightedResidual = scalar('final residual, weighted');
  private readonly diverged = scalar('diverged');
  private readonly traffic = scalar('traffic of the frame');
  private readonly closed = scalar('closed');

  constructor(
    readonly iteration: Iteration,
    private readonly boundary: Boundary,
    private readonly constraints: Constraints,
    private readonly fixed?: FixedRows,
    private readonly penalties?: PenaltyNorm,
  ) {
    const names = ['given b', 'given x', 'scaled b', 'scaled x', 'spare'];
    [this.b, this.x, this.rhs, this.iterate, this.spare] = names.map((name) => vector(name, iteration.A.length));
  }

  open(ops: Recorder): void {
    const { iteration, constraints, settings, rhs, iterate, spare, tolerance, inconsistency } = this;
    ops.assign(TRAFFIC, 0);
    this.scaleInputs(ops);
    this.setTolerance(ops);
    this.vetWarmStart(ops);
    constraints.solveDirichletRows(ops, rhs, iterate);
    ops.accumulate(iteration.x, iterate, 'replace');
    ops.copy(rhs, spare);
    if (constraints.makeConsistent) {
      constraints.makeConsistent(ops, spare);
      ops.combine(iterate, [1, rhs], [-1, spare]);
      ops.assign(inconsistency, ops.norm(iterate));
    }
    const share = div(inconsistency, tolerance);
    ops.assign(
      iteration.target,
      mul(mul(MARGIN, tolerance), choose(less(share, 1), sqrt(sub(1, mul(share, share))), 1)),
    );
    ops.assign(iteration.limit, at(settings, 2));
    ops.accumulate(iteration.b, spare, 'replace');
    iteration.resume(ops);
  }

  /** The status comes from the true residual of the very f32 values that the caller gets. */
  close(ops: Recorder): void {
    const { iteration, constraints, iterate, spare, residual, diverged } = this;
    ops.round(iteration.x, iterate);
    constraints.centre?.(ops, iterate);
    this.fixed?.prescribe(ops, this.rhs, iterate);
    ops.copy(iterate, spare);
    const size = ops.size(iterate);
    ops.accumulate(iteration.x, spare, 'replace');
    if (constraints.makeConsistent) ops.accumulate(iteration.b, this.rhs, 'replace');
    iteration.A.residual(ops, iteration.x, iteration.b, spare);
    ops.assign(residual, ops.norm(spare));
    if (this.penalties) ops.assign(this.weightedResidual, this.penalties.metric.norm(ops, spare));
    const sound = and(finite(residual), finite(mul(size, inverseUnit(this.unit))));
    ops.assign(diverged, not(and(sound, not(equal(iteration.outcome, OUTCOMES.indexOf('diverged'))))));
    ops.assign(this.traffic, TRAFFIC);
    ops.assign(this.closed, 1);
    const back = ops.let('scale of x', choose(diverged, 0, inverseUnit(this.unit)));
    ops.when(this.usable, () => {
      ops.combine(iterate, [back, iterate]);
      this.boundary.outOf(ops, iterate, this.x);
    });
  }

  get gauges(): Gauges {
    const { closed, traffic, usable, diverged, residual, tolerance, inconsistency, reference } = this;
    const { iterations, outcome } = this.iteration;
    const weightedResidual = this.penalties && this.weightedResidual;
    const norms = { residual, tolerance, inconsistency, reference, weightedResidual };
    return { closed, traffic, usable, diverged, iterations, outcome, ...norms };
  }

  /** Brings b's entries near 1 by a power of two, and x with them. A b that is not finite becomes zero. */
  private scaleInputs(ops: Recorder): void {
    const { boundary, rhs, iterate, spare } = this;
    boundary.intoRows(ops, this.b, rhs);
    boundary.into(ops, this.x, iterate);
    const size = ops.size(rhs);
    ops.assign(this.usable, finite(size));
    ops.assign(this.unit, choose(this.usable, unit(div(size, rhs.length)), 0));
    if (boundary.intoNorm) boundary.intoNorm(ops, this.b, spare);
    for (const v of [rhs, iterate, ...(boundary.intoNorm ? [spare] : [])]) ops.combine(v, [this.unit, v]);
    ops.assign(this.reference, ops.norm(boundary.intoNorm ? spare : rhs));
  }

  private setTolerance(ops: Recorder): void {
    const { fixed, settings, rhs, spare, reference, tolerance } = this;
    if (fixed) {
      fixed.reduce(ops, this.iteration.A, rhs, spare);
      ops.assign(reference, ops.norm(spare));
    }
    const [rtol, atol] = [at(settings, 0), mul(at(settings, 1), this.unit)];
    ops.assign(tolerance, max(mul(rtol, reference), atol));
    this.penalties?.weigh(ops, fixed ? spare : rhs, tolerance, rtol, atol);
  }

  private vetWarmStart(ops: Recorder): void {
    const { rhs, iterate, spare } = this;
    this.iteration.A.apply(ops, iterate, spare);
    ops.combine(spare, [1, rhs], [-1, spare]);
    const [miss, size, goal] = [ops.size(spare), ops.size(iterate), ops.size(rhs)];
    const keep = ops.let('keep', and(and(finite(miss), finite(size)), less(miss, mul(WORTHLESS, goal))));
    ops.combine(iterate, [keep, iterate]);
  }
}
