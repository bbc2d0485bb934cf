import type { Precision } from '../backend/backend.js';
import {
  add,
  and,
  at,
  choose,
  type Expression,
  finite,
  less,
  max,
  min,
  mod,
  mul,
  not,
  or,
} from '../backend/expression.js';
import type { Inverse } from '../backend/inverse.js';
import { extendedVector, scalar, type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import type { LinearMap } from './linear-map.js';
import { isF32, type KrylovMethod } from './method.js';
import type { DefinedMethod } from './methods.js';
import { EUCLIDEAN, type Metric } from './metric.js';
import { PROGRESS, ReplacementStagnation } from './stagnation.js';

/** How an iteration stands. The device stores the index. */
export const OUTCOMES = ['running', 'converged', 'max-iterations', 'stagnated', 'breakdown', 'diverged'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** The device keeps this many of the latest residual norms. */
export const HISTORY_LENGTH = 256;

/** The residual is replaced each time it has fallen by this much: before rounding has misled it far. */
const FALL_IN_F32 = 3e-3;
const FALL_IN_F64 = 1e-10;
/** Where a replacement costs a restart, or a visit to the host, it waits longer. */
const FALL_BEFORE_RESTART = 2e-5;
/** An iteration this short cannot afford a second check of its end, and has had little time to gather rounding. */
const FEW_STEPS = 8;
/** But not if its residual has fallen by more than this since it was last true. */
const TRUSTED_FALL = 1e-4;
/** A true residual this far above the recurrence's makes the search direction worthless. */
const RESTART_GAP = 2;
/** Below the floor, a residual this many times the best will not come down again. */
const REBOUND = 30;
const DIVERGENCE = 1e12;

/**
 * A Krylov method inside the precision scheme. The method iterates on a correction in working precision.
 * Now and then the correction is added to an extended x and the residual is replaced by the true
 * b - A x (van der Vorst and Ye 2000). Only a true residual can end the iteration as converged,
 * unless the caller is to form that residual itself.
 */
export class Iteration {
  readonly b;
  readonly x;
  /** Set before `start`: the residual norm to reach, and the most steps to take. */
  readonly target = scalar('target');
  readonly limit = scalar('limit');
  /**
   * May be set where A is singular, and rounding outside its range will in the end drive CG off. Below this residual,
   * x takes each step that makes progress, and is left there if the later ones only do harm.
   */
  readonly floor = scalar('floor');
  /** May be set by a caller that forms the true residual of the end. A short CG then leaves out its last replacement. */
  readonly callerChecks = scalar('the caller checks the end');
  /** 1 if it did so: the answer is then x + correction. */
  readonly endsUnchecked = scalar('ends unchecked');
  readonly outcome = scalar('outcome');
  readonly iterations = scalar('iterations');
  readonly residual = scalar('residual');
  /** The residual norm after step k, at k mod HISTORY_LENGTH. */
  readonly history = scalar('history', HISTORY_LENGTH);
  private readonly running = scalar('running');
  private readonly fresh = scalar('fresh');
  private readonly initial = scalar('initial residual');
  private readonly peak = scalar('largest residual since the last replacement');
  private readonly stagnation = new ReplacementStagnation();
  readonly r;
  /** What the steps since the last replacement add to x. */
  readonly correction;
  /** Free for any use before the first step and after the last, and allocated only if used. */
  readonly scratch: readonly [Vector, Vector];
  readonly A: LinearMap;
  private readonly method: KrylovMethod;
  private readonly restarts: boolean;
  private readonly heedsFloor: boolean;
  private readonly fall: number;
  /** False where double-single does not work: the iteration then stops for the host to replace the residual. */
  private readonly replaces: boolean;

  constructor(
    A: LinearMap,
    M: Inverse,
    method: DefinedMethod,
    { epsilon, extendedEpsilon }: Precision,
    readonly metric: Metric = EUCLIDEAN,
  ) {
    const { create, survivesReplacement, needsSymmetry } = method;
    const n = A.length;
    this.A = A;
    this.b = extendedVector('b', n);
    this.x = extendedVector('x', n);
    this.r = vector('r', n);
    this.correction = vector('correction', n);
    const { r, correction, fresh, residual } = this;
    this.method = create({ A, M, r, correction, metric, fresh, residual, epsilon }, method);
    this.scratch = this.method.scratch ?? [vector('scratch', n), vector('scratch', n)];
    this.restarts = !survivesReplacement;
    this.heedsFloor = needsSymmetry && survivesReplacement;
    this.replaces = !isF32(epsilon) || extendedEpsilon < epsilon;
    this.fall = !isF32(epsilon) ? FALL_IN_F64 : this.replaces && !this.restarts ? FALL_IN_F32 : FALL_BEFORE_RESTART;
  }

  /** Begins at x = 0. */
  start(ops: Recorder): void {
    ops.zero(this.correction);
    ops.accumulate(this.x, this.correction, 'replace');
    ops.round(this.b, this.r);
    this.resume(ops, this.metric.norm(ops, this.r));
  }

  /** Begins at the present x. Its residual must be in r, with this norm, and the correction must be zero. */
  resume(ops: Recorder, norm: Expression): void {
    const { residual } = this;
    ops.assign(residual, norm);
    ops.assign(this.endsUnchecked, 0);
    for (const size of [this.initial, this.peak]) ops.assign(size, residual);
    ops.assign(this.iterations, 0);
    this.stagnation.begin(ops, residual);
    ops.assign(this.fresh, 1);
    this.decide(ops, 0);
  }

  /** One iteration, which does nothing once the outcome is known. */
  step(ops: Recorder): void {
    const { iterations, residual, peak, fresh } = this;
    ops.guardedBy(this.running, () => {
      const { norm, brokeDown, full = 0 } = this.method.step(ops);
      ops.assign(residual, norm);
      ops.assign(iterations, add(iterations, 1));
      ops.assign(peak, max(peak, residual));
      // A breakdown is final only if it happens again straight after a restart.
      const stuck = ops.let('stuck', and(brokeDown, fresh));
      ops.assign(fresh, brokeDown);
      const small = not(less(max(this.target, mul(this.fall, peak)), residual));
      const isWorthKeeping = this.heedsFloor ? less(residual, min(this.floor, mul(PROGRESS, this.stagnation.best))) : 0;
      const isLast = and(this.exhausted(), not(this.hasRebounded(1)));
      const due = [small, fresh, full, isWorthKeeping, isLast].reduce((a, b) => or(a, b));
      ops.assign(this.endsUnchecked, this.heedsFloor ? this.mayEndUnchecked(isLast) : 0);
      ops.when(and(and(this.sane(), due), not(this.endsUnchecked)), () => this.replaceResidual(ops));
      this.decide(ops, stuck);
    });
  }

  private mayEndUnchecked(isLast: Expression): Expression {
    const { residual } = this;
    const ends = and(this.sane(), or(isLast, not(less(this.target, residual))));
    const isTrusted = and(not(less(FEW_STEPS, this.iterations)), less(mul(TRUSTED_FALL, this.peak), residual));
    return and(this.callerChecks, and(ends, isTrusted));
  }

  private replaceResidual(ops: Recorder): void {
    const { A, b, x, r, residual, fresh } = this;
    this.method.settle?.(ops);
    ops.accumulate(x, this.correction);
    if (!this.replaces) {
      ops.assign(this.target, choose(this.exhausted(), this.target, residual));
      return;
    }
    A.residual(ops, x, b, r);
    const actual = ops.let('true residual', this.metric.norm(ops, r));
    ops.assign(fresh, or(fresh, less(mul(RESTART_GAP, residual), actual)));
    this.stagnation.note(ops, actual, fresh, this.restarts);
    if (this.restarts) ops.assign(fresh, 1);
    ops.assign(residual, actual);
    ops.assign(this.peak, actual);
  }

  private decide(ops: Recorder, stuck: Expression): void {
    const endings: [Expression, Outcome][] = [
      [not(this.sane()), 'diverged'],
      [not(less(this.target, this.residual)), 'converged'],
      [stuck, 'breakdown'],
      [or(this.stagnation.hasStalled, this.hasRebounded(REBOUND)), 'stagnated'],
      [this.exhausted(), 'max-iterations'],
    ];
    const outcome = endings.reduceRight<Expression>(
      (later, [holds, name]) => choose(holds, OUTCOMES.indexOf(name), later),
      0,
    );
    ops.assign(at(this.history, mod(this.iterations, HISTORY_LENGTH)), this.residual);
    ops.assign(this.outcome, outcome);
    ops.assign(this.running, not(this.outcome));
  }

  private hasRebounded(factor: number): Expression {
    const { best } = this.stagnation;
    return this.heedsFloor ? and(less(best, this.floor), less(mul(factor, best), this.residual)) : 0;
  }

  private sane(): Expression {
    return and(finite(this.residual), not(less(mul(DIVERGENCE, this.initial), this.residual)));
  }

  private exhausted(): Expression {
    return not(less(this.iterations, this.limit));
  }
}
