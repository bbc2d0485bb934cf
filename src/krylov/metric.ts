import type { Expression } from '../backend/expression.js';
import { type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';

/** The inner product in which a method measures residuals. */
export interface Metric {
  norm(ops: Recorder, v: Vector): Expression;
  /** The vector whose plain dot product with any u is the inner product of v and u. The next call overwrites it. */
  dual(ops: Recorder, v: Vector): Vector;
}

export const EUCLIDEAN: Metric = { norm: (ops, v) => ops.norm(v), dual: (_ops, v) => v };

/** The norm of W v, for the diagonal W that `weights` holds. */
export function weightedMetric(weights: Vector): Metric {
  const W = { blocks: weights, size: 1 };
  const [once, twice] = ['weighted', 'weighted twice'].map((name) => vector(name, weights.length));
  return {
    norm(ops, v) {
      ops.scale(W, 1, v, once);
      return ops.norm(once);
    },
    dual(ops, v) {
      ops.scale(W, 1, v, once);
      ops.scale(W, 1, once, twice);
      return twice;
    },
  };
}
