import { choose, div, equal, sub } from '../backend/expression.js';
import { minus, scalar, vector } from '../backend/operands.js';
import type { KrylovMethod, Problem } from './method.js';

/**
 * Preconditioned conjugate gradients. The flexible form (Notay 2000) makes each direction conjugate
 * to the last by explicit products, so the preconditioner may change from step to step.
 */
export function conjugateGradients({ A, M, r, correction, fresh }: Problem, flexible: boolean): KrylovMethod {
  const [z, p, q] = ['z', 'p', 'q'].map((name) => vector(name, r.length));
  const [rho, curvature] = [scalar('rho'), scalar('curvature')];
  return {
    step(ops) {
      M.apply(ops, r, z);
      const product = ops.dot(z, flexible ? q : r);
      const beta = ops.let('beta', choose(fresh, 0, flexible ? div(sub(0, product), curvature) : div(product, rho)));
      if (!flexible) ops.assign(rho, product);
      ops.combine(p, [1, z], [beta, p]);
      const slope = flexible ? ops.dot(p, r) : rho;
      ops.multiply(A, p, q);
      ops.assign(curvature, ops.dot(p, q));
      const alpha = ops.let('alpha', div(slope, curvature));
      ops.combine(correction, [1, correction], [alpha, p]);
      ops.combine(r, [1, r], [minus(alpha), q]);
      return { norm: ops.norm(r), brokeDown: equal(alpha, 0) };
    },
  };
}
