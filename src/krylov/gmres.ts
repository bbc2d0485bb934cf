import {
  abs,
  add,
  at,
  choose,
  div,
  type Element,
  type Expression,
  equal,
  hypot,
  less,
  mul,
  not,
  or,
  sub,
} from '../backend/expression.js';
import { scalar, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import { isF32, type KrylovMethod, type MethodDefinition, type Problem } from './method.js';

/** A number this many roundoffs beside its column of the Hessenberg matrix is zero. */
export const NEGLIGIBLE = 4;

/**
 * Restarted GMRES (Saad and Schultz 1986), preconditioned on the right. The flexible form (Saad 1993)
 * also keeps each preconditioned vector, so M may vary. Classical Gram-Schmidt, done twice, is as
 * accurate as the modified kind, and takes the same few dispatches however long the basis is.
 */
function create(
  { A, M, r, correction, metric, fresh, residual, epsilon }: Problem,
  restart: number,
  flexible: boolean,
): KrylovMethod {
  const [v, z, w] = ['v', 'z', 'w'].map((name) => vector(name, r.length));
  const [V, Z] = [v, z].map((each) => ({ each, capacity: restart }));
  const [h, again, cosine, sine, g] = ['h', 'h again', 'cosine', 'sine', 'g'].map((name) => scalar(name, restart + 1));
  const triangle = scalar('triangle', (restart * (restart + 1)) / 2);
  const R = (row: Expression, column: Expression): Element =>
    at(triangle, add(mul(mul(column, add(column, 1)), 0.5), row));
  const [j, beyond] = [scalar('j'), scalar('norm of w')];

  /** Rotates column j of the Hessenberg matrix into R, and g with it. Returns the column's norm. */
  function rotate(ops: Recorder): Expression {
    const carry = ops.let('carry', add(at(h, 0), at(again, 0)));
    const size = ops.let('size', hypot(carry, beyond));
    ops.repeat(j, (i) => {
      const below = ops.let('below', add(at(h, add(i, 1)), at(again, add(i, 1))));
      ops.assign(size, hypot(size, below));
      ops.assign(R(i, j), add(mul(at(cosine, i), carry), mul(at(sine, i), below)));
      ops.assign(carry, sub(mul(at(cosine, i), below), mul(at(sine, i), carry)));
    });
    const pivot = ops.let('pivot', hypot(carry, beyond));
    // A direction that adds nothing gets no weight, and leaves the residual as it is.
    ops.assign(R(j, j), choose(less(mul(NEGLIGIBLE * epsilon, size), pivot), pivot, 0));
    ops.assign(at(cosine, j), div(carry, R(j, j)));
    ops.assign(at(sine, j), choose(R(j, j), div(beyond, pivot), 1));
    ops.assign(at(g, add(j, 1)), mul(sub(0, at(sine, j)), at(g, j)));
    ops.assign(at(g, j), mul(at(cosine, j), at(g, j)));
    return size;
  }

  return {
    step(ops) {
      ops.assign(j, choose(fresh, 0, add(j, 1)));
      const count = ops.count(add(j, 1));
      const newest = ops.let('newest', j);
      ops.combine(
        v,
        [ops.let('from r', choose(fresh, div(1, residual), 0)), r],
        [ops.let('from w', choose(fresh, 0, div(1, beyond))), w],
      );
      ops.store(V, newest, v);
      M.apply(ops, v, z);
      if (flexible) ops.store(Z, newest, z);
      A.apply(ops, z, w);
      for (const weights of [h, again]) {
        ops.project(V, count, metric.dual(ops, w), weights);
        ops.addSpan(V, count, -1, weights, w);
      }
      ops.assign(beyond, metric.norm(ops, w));
      ops.assign(at(g, 0), choose(fresh, residual, at(g, 0)));
      const size = rotate(ops);
      const spanned = not(less(mul(NEGLIGIBLE * epsilon, size), beyond));
      return { norm: abs(at(g, count)), brokeDown: equal(R(j, j), 0), full: or(spanned, equal(count, restart)) };
    },
    settle(ops) {
      const count = ops.count(add(j, 1));
      ops.repeat(count, (n) => {
        const column = ops.let('column', sub(j, n));
        ops.assign(at(g, column), div(at(g, column), R(column, column)));
        ops.repeat(column, (i) => ops.assign(at(g, i), sub(at(g, i), mul(R(i, column), at(g, column)))));
      });
      if (flexible) return ops.addSpan(Z, count, 1, g, correction);
      ops.zero(w);
      ops.addSpan(V, count, 1, g, w);
      M.apply(ops, w, correction);
    },
  };
}

export const gmres: MethodDefinition = {
  needsSymmetry: false,
  restarted: true,
  survivesReplacement: false,
  // Rounding to f32 makes any preconditioner vary a little from step to step.
  create: (problem, { restart }) => create(problem, restart, isF32(problem.epsilon)),
};

export const flexibleGmres: MethodDefinition = {
  ...gmres,
  create: (problem, { restart }) => create(problem, restart, true),
};
