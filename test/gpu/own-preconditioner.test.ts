import { describe, expect, test } from 'vitest';
import { neumann2d, poisson2d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { applied, expectApplication } from '../support/applying.js';
import { denseSolve, relativeError, toDense } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { mapValues, randomDefinite } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

const exact = { apply: async (d, A) => denseSolve(toDense(A), d) };

describe.each(BACKENDS)('on %s', (backend) => {
  const [A, b] = [randomDefinite(30, 1), randomVector(30, 2)];
  const options = { backend, method: 'fcg' };

  test.each([1, 1e20])("apply sees the caller's own matrix, here times %d", (factor) => {
    const scaled = mapValues(A, (value) => factor * value);
    return expectApplication(scaled, exact, b, { backend }, denseSolve(toDense(scaled), b));
  });

  test('pre and post surround each solve, and update follows new values', async () => {
    const [calls, seen] = [[], {}];
    const note = (name, value) => {
      if (calls.at(-1) !== name) calls.push(name);
      seen[name] = value;
    };
    const preconditioner = {
      pre: (x, rhs) => note('pre', [[...x], [...rhs]]),
      apply(d, matrix) {
        note('apply');
        return exact.apply(d, matrix);
      },
      post: (x) => note('post', [...x]),
      update: (matrix) => note('update', toDense(matrix)),
    };
    const solver = await createSolver(A, { ...options, preconditioner });
    expectSolved(await solver.solve(b), A, b);
    const next = mapValues(A, (value, i, j) => (i === j ? 5 * value : value));
    await solver.update(next);
    const x0 = randomVector(30, 3);
    const result = await solver.solve(b, { x0 });
    solver.destroy();
    expectSolved(result, next, b);
    expect(result.iterations).toBeLessThanOrEqual(2);
    expect(calls).toEqual(['pre', 'apply', 'post', 'update', 'pre', 'apply', 'post']);
    expect(seen).toEqual({ pre: [[...x0], [...b]], post: [...result.x], update: toDense(next) });
  });

  test('update hears of the values of a rebuild, and not of a rebuild with none', async () => {
    const seen = [];
    const preconditioner = { ...exact, update: (matrix) => seen.push(toDense(matrix)) };
    using solver = await createSolver(A, { ...options, preconditioner });
    const next = mapValues(A, (value) => 2 * value);
    await solver.rebuild(next);
    await solver.rebuild();
    expect(seen).toEqual([toDense(next)]);
  });

  test('what post adds in the null space of a singular matrix stays', async () => {
    const { A, b } = neumann2d(6);
    const post = (x) => x.set(x.map((value) => value - x[0] + 7));
    const result = await solve(A, b, { ...options, preconditioner: { apply: (d) => d, post } });
    expectSolved(result, A, b);
    expect(result.x[0]).toBe(7);
  });

  test('it, and hierarchy(), see a penalty of 1e30 as it was given', async () => {
    const held = mapValues(A, (value, i, j) => (i + j === 0 ? 1e30 : value));
    const seen = new Set();
    const apply = (d, matrix) => seen.add(toDense(matrix)[0][0]) && exact.apply(d, matrix);
    using solver = await createSolver(held, { ...options, preconditioner: { apply } });
    expectSolved(await solver.solve(b), held, b);
    expect([...seen]).toEqual([1e30]);
    expect(toDense(solver.hierarchy().levels[0].matrix)).toEqual(toDense(held));
  });

  test('pre may solve the system, and post may spoil the solution', async () => {
    const solution = denseSolve(toDense(A), b);
    const early = await solve(A, b, { ...options, preconditioner: { ...exact, pre: (x) => x.set(solution) } });
    expect(early.iterations).toBe(0);
    expect(relativeError(early.x, solution)).toBe(0);
    const spoilt = await solve(A, b, { ...options, preconditioner: { ...exact, post: (x) => x.fill(0) } });
    expect(spoilt).toMatchObject({ converged: false, residual: 1 });
  });

  test('it serves as the smoother and the coarse solver of AMG', async () => {
    const { A, b } = poisson2d(12);
    const jacobi = { apply: (d, level) => toDense(level).map((row, i) => (0.7 * d[i]) / row[i]) };
    const amg = { type: 'amg', coarsenTarget: 10 };
    const expected = await applied(A, { ...amg, smoother: { type: 'jacobi', omega: 0.7 } }, b, { backend: 'cpu' });
    await expectApplication(A, { ...amg, smoother: jacobi, coarseSolver: exact }, b, { backend }, expected);
  });

  test('a result of the wrong length is refused, and an exception comes through', async () => {
    await expectRefusal(solve(A, b, { ...options, preconditioner: { apply: () => [1] } }), 'invalid-vector', /30/);
    const fault = new Error('mine');
    await expect(solve(A, b, { ...options, preconditioner: { apply: () => Promise.reject(fault) } })).rejects.toBe(
      fault,
    );
  });

  test('a result that is not finite leaves x finite, and not converged', async () => {
    const preconditioner = { apply: (d) => d.map(() => Number.NaN) };
    const result = await solve(A, b, { ...options, preconditioner, maxIterations: 5 });
    expect(result.converged).toBe(false);
    expect(result.x.every(Number.isFinite)).toBe(true);
  });
});
