import type { Expression } from '../backend/expression.js';
import type { Inverse } from '../backend/inverse.js';
import type { Scalar, Vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import type { LinearMap } from './linear-map.js';
import type { Metric } from './metric.js';

/** A method solves A correction = r. Between steps, both may be replaced. */
export interface Problem {
  readonly A: LinearMap;
  readonly M: Inverse;
  readonly r: Vector;
  readonly correction: Vector;
  /** 1 when a step must forget the steps before it. */
  readonly fresh: Scalar;
  readonly metric: Metric;
  /** The norm of the residual. */
  readonly residual: Scalar;
  /** The unit roundoff of the vectors. */
  readonly epsilon: number;
}

export interface Step {
  /** The norm of the residual, by the method's own recurrence. */
  readonly norm: Expression;
  /** Whether the step met a zero that it had to divide by. */
  readonly brokeDown: Expression;
  /** Whether the method has no room for another step. */
  readonly full?: Expression;
}

export interface KrylovMethod {
  /** Records one iteration. Every iteration is the same launches, so the recording is replayed. */
  step(ops: Recorder): Step;
  /** Brings `correction` up to date, where steps do not. */
  settle?(ops: Recorder): void;
  /** Vectors that others may use between solves, and leave anything in. */
  readonly scratch?: readonly [Vector, Vector];
}

export interface MethodSettings {
  /** The length of a cycle, for a method that is restarted. */
  readonly restart: number;
}

/** What a method is. A new one is a file that exports this, and an entry in methods.ts. */
export interface MethodDefinition {
  /** Whether it is wrong for a nonsymmetric matrix. */
  readonly needsSymmetry: boolean;
  /** Whether it works in cycles of `restart` steps, each of which forgets the last. */
  readonly restarted: boolean;
  /** Whether its recurrence can go on from a replaced residual. If not, it starts over, which makes replacements dear. */
  readonly survivesReplacement: boolean;
  create(problem: Problem, settings: MethodSettings): KrylovMethod;
}

export const isF32 = (epsilon: number): boolean => epsilon > 1e-10;
