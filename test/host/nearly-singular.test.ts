// A matrix that is close to singular, but far beyond rounding, has one solution, and no part of it may be dropped.
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { applied } from '../support/applying.js';
import { mean, relativeError } from '../support/dense.js';
import { floatingGrid, mapValues } from '../support/matrices.js';

const backend = 'cpu';

/**
 * A floating grid in which each cell leaks a little to ground. For a power of two the entries are exact, so the rows
 * sum to `leak`, and a source of 1 in each cell has the solution 1 / leak.
 */
function leakyGrid(m, leak) {
  const A = mapValues(
    floatingGrid(m, () => 1),
    (value, i, j) => (i === j ? value + leak : value),
  );
  return { A, b: new Float64Array(A.rows).fill(1), x: new Float64Array(A.rows).fill(1 / leak) };
}

test.each([28, 32, 36])('rows that sum to 2^-%i have no null vector', async (exponent) => {
  const { A, b, x } = leakyGrid(6, 2 ** -exponent);
  const result = await solve(A, b, { backend, rtol: 1e-3 });
  expect(result.status, result.message).toBe('converged');
  expect(relativeError(result.x, x)).toBeLessThan(1e-3);
});

test('rows that sum to zero but for rounding have one', async () => {
  const A = floatingGrid(6, (x, y) => 1 + Math.sin(x + 7 * y) / 2);
  const result = await solve(A, new Float64Array(A.rows).fill(1), { backend });
  expect(result.status).toBe('inconsistent');
  expect(mean(result.x)).toBeCloseTo(0, 12);
});

test.each([28, 32, 36])('the direct solver keeps the last pivot of rows that sum to 2^-%i', async (exponent) => {
  const { A, b, x } = leakyGrid(6, 2 ** -exponent);
  expect(relativeError(await applied(A, 'direct', b, { backend }), x)).toBeLessThan(1e-3);
});
