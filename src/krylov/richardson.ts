import { vector } from '../backend/operands.js';
import type { KrylovMethod, Problem } from './method.js';

/** x += M^-1 (b - A x): the preconditioner as an iteration of its own. */
export function richardson({ A, M, r, correction }: Problem): KrylovMethod {
  const z = vector('z', r.length);
  return {
    step(ops) {
      M.apply(ops, r, z);
      ops.combine(correction, [1, correction], [1, z]);
      ops.multiplyAdd(A, z, r, -1);
      return { norm: ops.norm(r), brokeDown: 0 };
    },
  };
}
