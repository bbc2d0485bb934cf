import { describe, expect, test } from 'vitest';
import { neumann2d, poisson2d } from '../../src/gallery/index.js';
import { createSolver, factorize } from '../../src/index.js';
import { applied } from '../support/applying.js';
import { relativeError, sparseTimes } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { factorable } from '../support/factorable.js';
import { randomVector } from '../support/random.js';

describe.each(BACKENDS)('on %s', (backend) => {
  test.each(['with rows replaced', 'a saddle point', 'with shuffled rows', 'triangular'])(
    "sparse 'direct' inverts a random matrix, %s",
    async (kind) => {
      const { A } = factorable(kind, 450, 1);
      const x = randomVector(A.rows, 2);
      const error = relativeError(await applied(A, 'direct', sparseTimes(A, x), { backend }), x);
      expect(error).toBeLessThan(backend === 'cpu' ? 1e-11 : 1e-3);
    },
  );

  test('solveMany gives the results of solve, in order', async () => {
    const { A, b } = poisson2d(12);
    const [sides, x0] = [
      [b, randomVector(A.rows, 1)],
      [randomVector(A.rows, 2), b],
    ];
    using solver = await createSolver(A, { backend });
    const results = await solver.solveMany(sides, { x0, rtol: 1e-5 });
    for (const [k, result] of results.entries()) {
      expectSolved(result, A, sides[k], 1e-5);
      expect(result.x).toEqual((await solver.solve(sides[k], { x0: x0[k], rtol: 1e-5 })).x);
    }
    expect(await solver.solveMany([])).toEqual([]);
    await expectRefusal(solver.solveMany(b), 'invalid-vector', /array of vectors/);
    await expectRefusal(solver.solveMany([b, [1]]), 'invalid-vector', /b\[1\] has length 1/);
    await expectRefusal(solver.solveMany(sides, { x0: [b] }), 'invalid-vector', /x0 has 1 vector, but b has 2/);
  });
});
test('factorize gives the same x from a worker, after an update too, and can be aborted there', async () => {
  const { A, b } = neumann2d(24);
  const results = [];
  for (const worker of [false, true]) {
    using factors = await factorize(A, { worker });
    const first = factors.solve(b);
    await factors.update(A.scale(3));
    results.push([first, factors.solve(b), factors.describe()]);
  }
  expect(results[1]).toEqual(results[0]);
  const controller = new AbortController();
  const watch = { signal: controller.signal, onProgress: () => controller.abort() };
  await expectRefusal(factorize(A, { worker: true, ...watch }), 'aborted');
});
