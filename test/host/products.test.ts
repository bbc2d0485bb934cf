import { describe, expect, test } from 'vitest';
import { diagonal, transpose } from '../../src/matrix/csr.js';
import { DenseInverter } from '../../src/matrix/dense.js';
import { galerkin } from '../../src/matrix/galerkin.js';
import { multiplyVector } from '../../src/matrix/multiply.js';
import { product, relativeError, toDense, transposed } from '../support/dense.js';
import { chain, randomBlocks, sideBySide } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

describe('the Galerkin product', () => {
  const length = (_row, random) => random(7);

  test.each([
    [1, 1, 17],
    [1, 1, 90],
    [1, 2, 17],
    [2, 2, 17],
    [3, 6, 11],
    [6, 6, 11],
    [3, 3, 40],
    [5, 7, 9],
  ])('is the dense R A P for blocks of %i to %i and %i coarse rows', (fine, coarse, rows) => {
    const R = randomBlocks({ rows, cols: 60, R: coarse, C: fine, length, seed: 1 });
    const A = randomBlocks({ rows: 60, R: fine, length, seed: 2 });
    const P = randomBlocks({ rows: 60, cols: rows, R: fine, C: coarse, length, seed: 3 });
    const RAP = galerkin(R, A, P);
    const expected = product(product(toDense(R), toDense(A)), toDense(P));
    expect(relativeError(toDense(RAP).flat(), expected.flat())).toBeLessThan(1e-14);
    expect(galerkin(R, A, P, RAP).values).toEqual(RAP.values);
    for (let i = 0; i < rows; i++) {
      const columns = [...RAP.colIdx.subarray(RAP.rowPtr[i], RAP.rowPtr[i + 1])];
      expect(columns).toEqual([...new Set(columns)].sort((p, q) => p - q));
    }
  });

  test('is right over many batches, where the product outgrows its drafts and its room', () => {
    const [rows, cols] = [4000, 300];
    const R = randomBlocks({ rows, cols, length: (row) => (row < rows - 20 ? row % 2 : 200), seed: 1 });
    const A = randomBlocks({ rows: cols, length: () => 150, seed: 2 });
    const P = randomBlocks({ rows: cols, length: (row) => Number(row % 3 === 0), seed: 3 });
    const x = randomVector(cols, 4);
    const expected = [P, A, R].reduce((v, matrix) => multiplyVector(matrix, v), x);
    expect(relativeError(multiplyVector(galerkin(R, A, P), x), expected)).toBeLessThan(1e-13);
  });
});

test.each([
  [1, 1],
  [1, 2],
  [3, 6],
])('the transpose of blocks of %i x %i is the dense one', (R, C) => {
  const A = randomBlocks({ rows: 23, cols: 31, R, C, length: (_row, random) => random(7), seed: 4 });
  expect(toDense(transpose(A))).toEqual(transposed(toDense(A)));
});

test('the diagonal has zeros where no block is stored', () => {
  const A = randomBlocks({ rows: 9, R: 2, length: (_row, random) => random(7), seed: 5 });
  const expected = toDense(A).flatMap((row, i) => row.slice(i - (i % 2), i - (i % 2) + 2));
  expect([...diagonal(A)]).toEqual(expected);
});

describe('the dense inverse', () => {
  function invert(A) {
    const n = A.length;
    const values = Float64Array.from([7, ...A.flat()]);
    const rank = new DenseInverter(n).invert(values, 1, 1e-12);
    return { rank, G: A.map((_, i) => [...values.subarray(1 + i * n, 1 + (i + 1) * n)]) };
  }

  const random = (n) => Array.from({ length: n }, (_, i) => [...randomVector(n, i + 1)]);
  const identity = (n) => Array.from({ length: n * n }, (_, k) => Number(k % (n + 1) === 0));

  test.each([2, 3, 6, 40])('inverts a matrix of %i rows with a zero diagonal', (n) => {
    const A = random(n).map((row, i) => row.with(i, 0));
    const { rank, G } = invert(A);
    expect(rank).toBe(n);
    expect(relativeError(product(G, A).flat(), identity(n))).toBeLessThan(1e-11);
  });

  test('takes no row for singular because of its scale', () => {
    const A = toDense(chain(9));
    const scale = (M, sign) => M.map((row, i) => row.map((a, j) => a * 1e5 ** (sign * (i + j))));
    const { rank, G } = invert(scale(A, -1));
    expect(rank).toBe(9);
    expect(relativeError(product(scale(G, -1), A).flat(), identity(9))).toBeLessThan(1e-11);
  });

  test('gives a semidefinite matrix its rank and a symmetric generalised inverse', () => {
    const A = toDense(sideBySide([chain(7, 1), chain(4), chain(5, 1)]));
    const { rank, G } = invert(A);
    expect(rank).toBe(14);
    expect(relativeError(product(product(A, G), A).flat(), A.flat())).toBeLessThan(1e-13);
    expect(relativeError(transposed(G).flat(), G.flat())).toBeLessThan(1e-13);
  });
});
