import { expect, test } from 'vitest';
import { convdiff2d, neumann2d, poisson2d } from '../../src/gallery/index.js';
import { createSolver } from '../../src/index.js';
import { expectSolved } from '../support/expectations.js';
import { mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

const options = { backend: 'cpu', preconditioner: 'direct' };

test.each([
  ['a definite matrix', poisson2d(40).A],
  ['a tiny nonsymmetric one', mapValues(convdiff2d(40).A, (value) => 1e-30 * value)],
  ['one with Dirichlet rows', mapValues(poisson2d(40).A, (value, i, j) => (i < 40 ? 1e9 * Number(i === j) : value))],
])("solveMany by 'direct' reads the factors once for several, on %s", async (_name, A) => {
  const sides = [1, 2, 3, 4, 5, 6].map((seed) => randomVector(A.rows, seed));
  using solver = await createSolver(A, options);
  const results = await solver.solveMany(sides);
  for (const [k, result] of results.entries()) {
    expectSolved(result, A, sides[k]);
    expect(result).toMatchObject({ iterations: 1, history: { length: 2 } });
  }
  expect(results[0].stats.bytesMoved).toBeLessThan((await solver.solve(sides[0])).stats.bytesMoved / 4);
});

test('each of many has a status of its own, and keeps to the limit on iterations', async () => {
  const { A, b } = neumann2d(24);
  const sides = [b, b.map((entry) => entry + 1), new Float64Array(A.rows)];
  using solver = await createSolver(A, options);
  const statuses = async (limits) => (await solver.solveMany(sides, limits)).map(({ status }) => status);
  expect(await statuses()).toEqual(['converged', 'inconsistent', 'converged']);
  expect(await statuses({ maxIterations: 0 })).toEqual(['max-iterations', 'max-iterations', 'converged']);
});
