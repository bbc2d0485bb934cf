// Which couplings plain aggregation takes for strong.
import { expect, test } from 'vitest';
import { toBlocks } from '../../src/matrix/blocks.js';
import { coarsen, labels, matrix, path, pathEntries } from '../support/aggregates.js';

const LARGE = { minAggregateSize: 4, maxDistance: 9 };
const [PAIRS, WHOLE] = [
  [0, 0, 1, 1],
  [0, 0, 0, 0],
];

test('alpha is the share of the strongest coupling that counts as strong', () => {
  expect(labels(path([-1, -0.5, -1]), LARGE)).toEqual(PAIRS);
  expect(labels(path([-1, -0.5, -1]), { ...LARGE, alpha: 0.2 })).toEqual(WHOLE);
});

test('a positive coupling is never strong', () => {
  expect(labels(path([-1, 1, -1]), LARGE)).toEqual(PAIRS);
});

test('the unsymmetric criterion compares entries, not their products', () => {
  expect(labels(path([-1, -0.5, -1]), { ...LARGE, criterion: 'unsymmetric' })).toEqual(WHOLE);
});

test('beta sets what is isolated, and skipIsolated leaves that off the coarse level', () => {
  const A = path([-1, -1, -1e-3]);
  expect([coarsen(A).isolated, coarsen(A, { beta: 1e-9 }).isolated]).toEqual([1, 0]);
  expect(labels(A, {})[3]).toBeGreaterThanOrEqual(0);
  expect(labels(A, { skipIsolated: true })[3]).toBe(-1);
});

test.each([
  ['first-diagonal', PAIRS],
  [{ diagonal: 1 }, WHOLE],
  ['row-sum', WHOLE],
  ['frobenius', WHOLE],
  ['one', WHOLE],
])('the norm %j decides which unknowns of a block count', (norm, expected) => {
  const unknown = (r, couplings) => pathEntries(couplings).map(([i, j, value]) => [2 * i + r, 2 * j + r, value]);
  const A = toBlocks(matrix(8, [...unknown(0, [-1, -0.01, -1]), ...unknown(1, [-1, -1, -1])]), 2);
  expect(labels(A, { ...LARGE, norm })).toEqual(expected);
});
