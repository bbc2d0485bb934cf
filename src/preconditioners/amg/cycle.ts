import type { Inverse } from '../../backend/inverse.js';
import { type Operator, type Vector, vector } from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import { height } from '../../matrix/csr.js';
import type { Smoother } from '../definition.js';

export interface Level {
  readonly A: Operator;
  readonly P: Operator;
  readonly R: Operator;
  readonly damping: number;
  readonly smoother: Smoother;
}

export interface Sweeps {
  readonly preSweeps: number;
  readonly postSweeps: number;
}

/** Smooth, correct from the coarse level, smooth again. Nested, this is the V-cycle. */
export function twoGrid({ A, P, R, damping, smoother }: Level, coarse: Inverse, { preSweeps, postSweeps }: Sweeps): Inverse {
  const spare = vector('iterate', height(A.matrix));
  const [coarseB, coarseX] = [vector('coarse b', height(R.matrix)), vector('coarse x', height(R.matrix))];
  return {
    apply(ops: Recorder, b: Vector, x: Vector): void {
      // Each sweep moves the iterate to the other vector, and the last must leave it in x.
      let [iterate, other] = (Math.max(preSweeps - 1, 0) + postSweeps) % 2 === 0 ? [x, spare] : [spare, x];
      const sweep = (side: 'before' | 'after'): void => {
        smoother.improve(ops, b, iterate, other, side);
        [iterate, other] = [other, iterate];
      };
      if (preSweeps > 0) {
        smoother.apply(ops, b, iterate);
        for (let k = 1; k < preSweeps; k++) sweep('before');
        ops.residual(A, iterate, b, other);
      }
      ops.multiply(R, preSweeps > 0 ? other : b, coarseB);
      coarse.apply(ops, coarseB, coarseX);
      if (preSweeps > 0) ops.multiplyAdd(P, coarseX, iterate, damping);
      else ops.multiply(P, coarseX, iterate, damping);
      for (let k = 0; k < postSweeps; k++) sweep('after');
    },
  };
}
