import { div, less, mul } from '../backend/expression.js';
import type { Inverse } from '../backend/inverse.js';
import { minus, type Operator, scalar, vector } from '../backend/operands.js';
import { height } from '../matrix/csr.js';

export interface InnerSolve {
  readonly steps: number;
  /** The remaining steps are skipped, on the device, once the residual has fallen by this factor. */
  readonly reduction: number;
  readonly definite: boolean;
}

/** A step is made orthogonal to this many before it. */
const MEMORY = 2;

/**
 * A few flexible Krylov steps as an approximate inverse, in working precision (Notay and Vassilevski 2008).
 * Directions are orthogonal in A's inner product where A is definite (FCG), and else their images are (GCR).
 */
export function innerKrylov(A: Operator, M: Inverse, { steps, reduction, definite }: InnerSolve): Inverse {
  const n = height(A.matrix);
  const r = vector('inner r', n);
  const directions = Array.from({ length: MEMORY + 1 }, () => {
    const [z, q] = [vector('inner z', n), vector('inner q', n)];
    return { z, q, test: definite ? z : q, square: scalar('square') };
  });
  const direction = (k: number) => directions[k % directions.length];
  const [goal, going] = [scalar('inner goal'), scalar('going')];
  return {
    apply(ops, b, x) {
      const step = (k: number): void => {
        const { z, q, test, square } = direction(k);
        const rest = k === 0 ? b : r;
        M.apply(ops, rest, z);
        ops.multiply(A, z, q);
        const earlier = Array.from({ length: Math.min(k, MEMORY) }, (_, back) => direction(k - 1 - back));
        const overlaps = earlier.map((old) => div(ops.dot(test, old.q), old.square));
        const betas = overlaps.map((overlap) => ops.let('beta', overlap));
        for (const part of k > 0 ? (['z', 'q'] as const) : []) {
          ops.combine(
            direction(k)[part],
            [1, direction(k)[part]],
            ...earlier.map((old, m) => [minus(betas[m]), old[part]] as const),
          );
        }
        const [curvature, slope] = [ops.dot(test, q), ops.dot(test, rest)];
        if (k === 0 && steps > 1) ops.assign(goal, mul(reduction, ops.norm(b)));
        ops.assign(square, curvature);
        const alpha = ops.let('alpha', div(slope, square));
        ops.combine(x, ...(k > 0 ? [[1, x] as const] : []), [alpha, z]);
        if (k + 1 === steps) return;
        ops.combine(r, [1, rest], [minus(alpha), q]);
        ops.assign(going, less(goal, ops.norm(r)));
      };
      step(0);
      for (let k = 1; k < steps; k++) ops.when(going, () => step(k));
    },
  };
}
