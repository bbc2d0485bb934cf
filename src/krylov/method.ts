import type { Expression } from '../backend/expression.js';
import type { Inverse } from '../backend/inverse.js';
import type { Operator, Scalar, Vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';

/** A method solves A correction = r. Between steps, both may be replaced. */
export interface Problem {
  readonly A: Operator;
  readonly M: Inverse;
  readonly r: Vector;
  readonly correction: Vector;
  /** 1 when a step must forget the steps before it. */
  readonly fresh: Scalar;
}

export interface Step {
  /** The norm of the residual, by the method's own recurrence. */
  readonly norm: Expression;
  /** Whether the step met a zero that it had to divide by. */
  readonly brokeDown: Expression;
}

export interface KrylovMethod {
  /** Records one iteration. Every iteration is the same launches, so the recording is replayed. */
  step(ops: Recorder): Step;
}
