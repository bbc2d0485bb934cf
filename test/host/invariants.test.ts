import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { RefinementStagnation } from '../../src/krylov/stagnation.js';
import { compensatedResidual } from '../../src/matrix/residual.js';
import { withPreconditioner } from '../support/applying.js';
import { exactResidual, mean, norm, sparseTimes } from '../support/dense.js';
import { expectSolved } from '../support/expectations.js';
import { chain, mapValues, randomDefinite } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

const cpu = { backend: 'cpu' };

test('refinement that swings between two residuals has stalled, though every other pass is a fall', () => {
  const stagnation = new RefinementStagnation(1);
  for (const residual of [10, 1]) stagnation.note(residual);
  expect(stagnation.hasStalled(false)).toBe(true);
});

test('the compensated residual is that of exact arithmetic, where f64 cancels to rounding', () => {
  const A = randomDefinite(50, 1);
  const x = randomVector(50, 2);
  const [b, r] = [sparseTimes(A, x), new Float64Array(50)];
  compensatedResidual(A.entries, x, b, r, new Float64Array(50));
  expect(norm(r) / norm(b) / exactResidual(A, x, b)).toBeCloseTo(1, 8);
});

test('CG takes a symmetric matrix whose boundary rows, and not their columns, were replaced', async () => {
  const A = mapValues(chain(20), (value, i, j) => (i % 19 === 0 ? Number(i === j) : value));
  const b = randomVector(20, 1);
  expectSolved(await solve(A, b, { ...cpu, method: 'cg' }), A, b);
});

test('x has zero mean where the rows sum to zero and the columns do not', async () => {
  const n = 20;
  const A = mapValues(chain(n, 1), (value, i) => value * (1 + i));
  const b = sparseTimes(A, randomVector(n, 1));
  const result = await solve(A, b, { ...cpu, x0: new Float64Array(n).fill(5) });
  expectSolved(result, A, b);
  expect(Math.abs(mean(result.x))).toBeLessThan(1e-12);
});

test("pre solves a penalty row with its neighbours' values", async () => {
  const A = mapValues(chain(4), (value, i, j) => (i + j === 0 ? 2 ** 50 : value));
  const x = [0, 3, 0, 0];
  await withPreconditioner(A, 'jacobi', cpu, (M) => M.pre(x, [5, 0, 0, 0]));
  expect(sparseTimes(A, x)[0]).toBe(5);
});
