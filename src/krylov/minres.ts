import { abs, add, choose, div, equal, hypot, less, mul, or, sqrt, sub } from '../backend/expression.js';
import { minus, scalar, vector } from '../backend/operands.js';
import { NEGLIGIBLE } from './gmres.js';
import type { KrylovMethod, MethodDefinition, Problem } from './method.js';

/**
 * MINRES (Paige and Saunders 1975), for a symmetric A of any inertia and a definite M of either sign.
 * The Lanczos vector v has the norm gamma in M's inner product, and z = M v. The residual is carried
 * along, since the recurrence's own estimate is of another norm.
 */
function create({ A, M, r, correction, metric, fresh, epsilon }: Problem): KrylovMethod {
  const [v, vOld, z, q, w, wOld] = ['v', 'old v', 'z', 'q', 'w', 'old w'].map((name) => vector(name, r.length));
  const [sign, gamma, gammaOld, eta] = ['sign', 'gamma', 'old gamma', 'eta'].map((name) => scalar(name));
  const [c, cOld, s, sOld] = ['cosine', 'old cosine', 'sine', 'old sine'].map((name) => scalar(name));
  return {
    step(ops) {
      ops.when(fresh, () => {
        ops.copy(r, v);
        for (const older of [vOld, w, wOld]) ops.zero(older);
        M.apply(ops, v, z);
        const square = ops.dot(z, v);
        ops.assign(sign, choose(less(square, 0), -1, 1));
        for (const size of [gamma, gammaOld, eta]) ops.assign(size, sqrt(abs(square)));
        for (const cosine of [c, cOld]) ops.assign(cosine, 1);
        for (const sine of [s, sOld]) ops.assign(sine, 0);
      });
      A.apply(ops, z, q);
      const delta = ops.let('delta', div(div(ops.dot(z, q), gamma), gamma));
      const unit = ops.let('unit', div(sign, gamma));
      const [fromV, fromOld] = [ops.let('from v', div(delta, gamma)), ops.let('from old v', div(gamma, gammaOld))];
      // The new column of the tridiagonal matrix, after the last two rotations.
      const diagonal = ops.let('diagonal', sub(mul(c, delta), mul(mul(cOld, s), gamma)));
      const near = ops.let('near', add(mul(s, delta), mul(mul(cOld, c), gamma)));
      const far = ops.let('far', mul(sOld, gamma));
      ops.combine(q, [unit, q], [minus(fromV), v], [minus(fromOld), vOld]);
      ops.copy(v, vOld);
      ops.copy(q, v);
      ops.combine(q, [unit, z], [minus(far), wOld], [minus(near), w]);

      M.apply(ops, v, z);
      const square = ops.let('square', mul(sign, ops.dot(z, v)));
      ops.assign(gammaOld, gamma);
      ops.assign(gamma, sqrt(square));
      const pivot = ops.let('pivot', hypot(diagonal, gamma));
      const rounding = mul(NEGLIGIBLE * epsilon, hypot(delta, choose(fresh, 0, gammaOld)));
      const inverse = ops.let('inverse pivot', choose(less(rounding, pivot), div(1, pivot), 0));
      ops.assign(cOld, c);
      ops.assign(sOld, s);
      ops.assign(c, mul(diagonal, inverse));
      ops.assign(s, choose(inverse, mul(gamma, inverse), 1));
      const length = ops.let('step length', mul(c, eta));
      const [kept, gained] = [ops.let('kept', mul(s, s)), ops.let('gained', mul(length, inverse))];
      ops.assign(eta, mul(sub(0, s), eta));
      ops.copy(w, wOld);
      ops.combine(w, [inverse, q]);
      ops.combine(correction, [1, correction], [length, w]);
      ops.combine(r, [kept, r], [minus(gained), v]);
      return { norm: metric.norm(ops, r), brokeDown: or(equal(inverse, 0), less(square, 0)), full: equal(gamma, 0) };
    },
  };
}

export const minres: MethodDefinition = { needsSymmetry: true, restarted: false, survivesReplacement: false, create };
