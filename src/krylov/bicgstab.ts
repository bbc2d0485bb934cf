import { abs, and, choose, div, equal, less, mul, or } from '../backend/expression.js';
import { minus, scalar, vector } from '../backend/operands.js';
import type { KrylovMethod, MethodDefinition, Problem } from './method.js';

/** BiCGStab (van der Vorst 1992), preconditioned on the right. An iteration applies M and A twice each. */
function create({ A, M, r, correction, metric, fresh, residual, epsilon }: Problem): KrylovMethod {
  const [shadow, p, v, z, t] = ['shadow', 'p', 'v', 'z', 't'].map((name) => vector(name, r.length));
  const [rho, alpha, omega, shadowNorm] = ['rho', 'alpha', 'omega', 'norm of shadow'].map((name) => scalar(name));
  return {
    step(ops) {
      ops.assign(shadowNorm, choose(fresh, residual, shadowNorm));
      ops.when(fresh, () => ops.copy(metric.dual(ops, r), shadow));
      const next = ops.dot(shadow, r);
      const beta = ops.let('beta', choose(fresh, 0, mul(div(next, rho), div(alpha, omega))));
      const turn = ops.let('beta omega', choose(fresh, 0, mul(beta, omega)));
      ops.assign(rho, next);
      ops.combine(p, [1, r], [beta, p], [minus(turn), v]);
      M.apply(ops, p, z);
      A.apply(ops, z, v);
      ops.assign(alpha, div(rho, ops.dot(shadow, v)));
      ops.combine(correction, [1, correction], [alpha, z]);
      ops.combine(r, [1, r], [minus(alpha), v]);

      M.apply(ops, r, z);
      A.apply(ops, z, t);
      const dual = metric.dual(ops, t);
      const square = ops.dot(dual, t);
      ops.assign(omega, div(ops.dot(dual, r), square));
      ops.combine(correction, [1, correction], [omega, z]);
      ops.combine(r, [1, r], [minus(omega), t]);
      const norm = metric.norm(ops, r);
      // The next rho would be all rounding, and the recurrence would wander. A restart takes a new shadow.
      const lost = less(abs(ops.dot(shadow, r)), mul(epsilon, mul(norm, shadowNorm)));
      // Either zero ends the recurrence. Straight after a restart, a step that still moved is worth another.
      const [noAlpha, noOmega] = [equal(alpha, 0), equal(omega, 0)];
      return { norm, brokeDown: choose(fresh, and(noAlpha, noOmega), or(lost, or(noAlpha, noOmega))) };
    },
  };
}

export const biCgStab: MethodDefinition = { needsSymmetry: false, restarted: false, survivesReplacement: true, create };
