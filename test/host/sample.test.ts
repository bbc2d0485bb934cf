import { expect, test } from 'vitest';
import { convdiff2d } from '../../src/gallery/index.js';
import { around } from '../../src/graph/sample.js';
import { toDense } from '../../src/matrix/csr.js';

const A = convdiff2d(9).A.entries;

test('a patch grows breadth first, and a seed that is already taken adds nothing', () => {
  expect([...around(A, [40, 41, 0], 5).rows]).toEqual([40, 31, 39, 41, 49, 0, 1, 9, 2, 10]);
});

test.each([1, 7, 30, 200])('patches of %i rows hold the entries of A among those rows', (size) => {
  const { A: sample, rows } = around(A, [3, 77], size);
  const dense = toDense(A);
  expect(new Set(rows).size).toBe(Math.min(2 * size, A.rows));
  expect([...toDense(sample)]).toEqual([...rows].flatMap((i) => [...rows].map((j) => dense[i * A.cols + j])));
});
