import { vector } from '../backend/operands.js';
import type { KrylovMethod, MethodDefinition, Problem } from './method.js';

/** x += M^-1 (b - A x) (Richardson 1911): the preconditioner as an iteration of its own. */
function create({ A, M, r, correction, metric }: Problem): KrylovMethod {
  const [z, q] = ['z', 'q'].map((name) => vector(name, r.length));
  return {
    step(ops) {
      M.apply(ops, r, z);
      A.apply(ops, z, q);
      ops.combine(correction, [1, correction], [1, z]);
      ops.combine(r, [1, r], [-1, q]);
      return { norm: metric.norm(ops, r), brokeDown: 0 };
    },
  };
}

export const richardson: MethodDefinition = {
  needsSymmetry: false,
  restarted: false,
  survivesReplacement: true,
  create,
};
