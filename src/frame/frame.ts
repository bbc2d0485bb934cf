import type { Snapshot } from '../backend/backend.js';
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
import type { Status } from '../system/convergence-test.js';
import { SLACK } from '../system/equilibrated-test.js';
import type { Boundary } from './boundary.js';
import type { Constraints } from './constraints.js';
import type { FixedRows } from './fixed-rows.js';
import type { PenaltyNorm } from './penalty-norm.js';

/** A warm start whose residual is this many times b's norm holds more rounding than knowledge. */
const WORTHLESS = 100;
/** The iteration aims lower than asked, since rounding x to f32 adds to the residual. */
const MARGIN = 0.7;
/** A norm that is summed in f32 may be off by this factor. */
const DOUBT = 1.0001;

export interface FrameEnding {
  readonly status: Status;
  readonly iterations: number;
  /** NaN where b was not finite. */
  readonly residual: number;
  /** Present where x has converged, but not with the penalty rows at the scale of the others: the residual there. */
  readonly equilibratedResidual?: number;
  /** The traffic of the launches that the device could have skipped. */
  readonly guardedBytes: number;
}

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

  /** Nothing if no frame has run. */
  ending({ get }: Snapshot): FrameEnding | undefined {
    if (get(this.closed) === 0) return undefined;
    const counts = { iterations: get(this.iteration.iterations), guardedBytes: get(this.traffic) };
    if (get(this.usable) === 0) return { status: 'breakdown', residual: Number.NaN, ...counts };
    if (get(this.diverged) !== 0) return { status: 'diverged', residual: 1, ...counts };
    const [residual, tolerance] = [get(this.residual), get(this.tolerance)];
    const outcome = OUTCOMES[get(this.iteration.outcome)];
    const status =
      DOUBT * residual <= tolerance
        ? 'converged'
        : get(this.inconsistency) > tolerance
          ? 'inconsistent'
          : outcome === 'converged' || outcome === 'running'
            ? 'stagnated'
            : outcome;
    const weighted = this.penalties && status === 'converged' ? get(this.weightedResidual) : 0;
    const weakness = weighted > SLACK * tolerance && { equilibratedResidual: weighted / get(this.reference) };
    return { status, residual: residual && residual / get(this.reference), ...weakness, ...counts };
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
