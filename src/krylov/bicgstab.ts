import { and, choose, div, equal, mul, or } from '../backend/expression.js';
import { minus, scalar, vector } from '../backend/operands.js';
import type { KrylovMethod, Problem } from './method.js';

/** BiCGStab (van der Vorst 1992), preconditioned on the right. An iteration applies M and A twice each. */
export function biCgStab({ A, M, r, correction, fresh }: Problem): KrylovMethod {
  const [shadow, p, v, z, t] = ['shadow', 'p', 'v', 'z', 't'].map((name) => vector(name, r.length));
  const [rho, alpha, omega] = ['rho', 'alpha', 'omega'].map((name) => scalar(name));
  return {
    step(ops) {
      ops.when(fresh, () => ops.copy(r, shadow));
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
      const square = ops.dot(t, t);
      ops.assign(omega, div(ops.dot(t, r), square));
      ops.combine(correction, [1, correction], [omega, z]);
      ops.combine(r, [1, r], [minus(omega), t]);
      // Either zero ends the recurrence. Straight after a restart, a step that still moved is worth another.
      const [noAlpha, noOmega] = [equal(alpha, 0), equal(omega, 0)];
      return { norm: ops.norm(r), brokeDown: choose(fresh, and(noAlpha, noOmega), or(noAlpha, noOmega)) };
    },
  };
}
