import type { Operator, Vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import { height } from '../matrix/csr.js';

/** All that an iteration knows of A. */
export interface LinearMap {
  readonly length: number;
  /** out = A x */
  apply(ops: Recorder, x: Vector, out: Vector): void;
  /** out = b - A x, from extended x and b, as precisely as the map can. */
  residual(ops: Recorder, x: Vector, b: Vector, out: Vector): void;
}

export const matrixMap = (A: Operator): LinearMap => ({
  length: height(A.matrix),
  apply: (ops, x, out) => ops.multiply(A, x, out),
  residual: (ops, x, b, out) => ops.extendedResidual(A, x, b, out),
});
