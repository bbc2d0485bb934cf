import { choose, div, equal } from '../backend/expression.js';
import { minus, scalar, vector } from '../backend/operands.js';
import type { KrylovMethod, MethodDefinition, Problem } from './method.js';

/**
 * Preconditioned conjugate gradients, in the flexible form (Notay 2000): each direction is made conjugate
 * to the last by an explicit product, and each step is an exact line search. The classical recurrences
 * would save one dot product, but they assume a residual orthogonal to the last direction. A replaced
 * residual is not, and on high contrasts they then stall for good.
 */
function create({ A, M, r, correction, metric, fresh }: Problem): KrylovMethod {
  const [z, p, q] = ['z', 'p', 'q'].map((name) => vector(name, r.length));
  const curvature = scalar('curvature');
  return {
    scratch: [p, q],
    step(ops) {
      M.apply(ops, r, z);
      const beta = ops.let('beta', choose(fresh, 0, div(ops.dot(z, q), curvature)));
      ops.combine(p, [1, z], [minus(beta), p]);
      const slope = ops.dot(p, r);
      A.apply(ops, p, q);
      ops.assign(curvature, ops.dot(p, q));
      const alpha = ops.let('alpha', div(slope, curvature));
      ops.combine(correction, [1, correction], [alpha, p]);
      ops.combine(r, [1, r], [minus(alpha), q]);
      return { norm: metric.norm(ops, r), brokeDown: equal(alpha, 0) };
    },
  };
}

export const conjugateGradients: MethodDefinition = {
  needsSymmetry: true,
  restarted: false,
  survivesReplacement: true,
  create,
};
