import { describe, expect, test } from 'vitest';
import { createSolver, MatrixBuilder, SparseMatrix } from '../../src/index.js';
import { product, toDense, transposed } from '../support/dense.js';
import { expectSolved } from '../support/expectations.js';
import { chain } from '../support/matrices.js';
import { randomIntegers } from '../support/random.js';

const zeros = (rows, cols) => Array.from({ length: rows }, () => new Array(cols).fill(0));
/** Adding 0 makes -0 equal to it. */
const plain = (dense) => dense.map((row) => Array.from(row, (value) => value + 0));

/** Small whole numbers, so that the arithmetic is exact. There are duplicates, stored zeros and empty rows. */
function randomPair(rows, cols, next) {
  const [builder, dense] = [new MatrixBuilder({ rows, cols }), zeros(rows, cols)];
  for (let count = next(3 * rows); count > 0; count--) {
    const [i, j, value] = [next(rows), next(cols), next(7) - 3];
    builder.add(i, j, value);
    dense[i][j] += value;
  }
  const indices = Array.from({ length: next(4) }, () => next(Math.min(rows, cols)));
  const element = indices.flatMap(() => indices.map(() => next(7) - 3));
  builder.addElement(indices, element);
  for (const [r, i] of indices.entries())
    for (const [c, j] of indices.entries()) dense[i][j] += element[r * indices.length + c];
  return [builder.build(), dense];
}

function expectEntries(A, dense) {
  expect(plain(toDense(A))).toEqual(plain(dense));
  // fromCsr would sort the rows and merge duplicates, if there were any.
  expect(SparseMatrix.fromCsr(A.toCsr()).toCsr()).toEqual(A.toCsr());
}

test('the builder and the algebra agree with dense arithmetic', () => {
  for (let seed = 1; seed <= 100; seed++) {
    const next = randomIntegers(seed);
    const [rows, inner, cols] = [0, 1, 2].map(() => 1 + next(9));
    const [[A, a], [B, b], [C, c]] = [
      randomPair(rows, inner, next),
      randomPair(rows, inner, next),
      randomPair(inner, cols, next),
    ];
    const combined = (p, q) => a.map((row, i) => row.map((value, j) => p * value + q * b[i][j]));
    expectEntries(A, a);
    expectEntries(A.transpose(), transposed(a));
    expectEntries(A.scale(-2.5), combined(-2.5, 0));
    expectEntries(A.add(B), combined(1, 1));
    expectEntries(A.add(B, 0.5), combined(1, 0.5));
    expectEntries(A.times(C), product(a, c));
    const diagonal = a.slice(0, inner).map((row, i) => row[i]);
    expect(plain([A.diagonal()])).toEqual(plain([diagonal]));
    const square = diagonal.map((value, i) => diagonal.map((_, j) => (i === j ? value : 0)));
    expectEntries(SparseMatrix.fromDiagonal(diagonal), square);
  }
});

test('a matrix with no rows goes through all of it', () => {
  const A = new MatrixBuilder({ rows: 0, cols: 3 }).build();
  expect(A.transpose().times(A.add(A.scale(2)))).toMatchObject({ rows: 3, cols: 3, nnz: 0 });
  expect(SparseMatrix.fromDiagonal(A.diagonal()).rows).toBe(0);
});

test('entries that cancel keep their places, so that update takes the same steps on other values', async () => {
  const [L, M, b] = [chain(30, 1), SparseMatrix.fromDiagonal(new Array(30).fill(2)), new Array(30).fill(1)];
  expect(L.add(L, -1).nnz).toBe(L.nnz);
  using solver = await createSolver(M.add(L.times(L), 0), { backend: 'cpu' });
  const A = M.add(L.times(L), 3);
  for (const values of [A, A.toCsr().values]) {
    await solver.update(values);
    expectSolved(await solver.solve(b), A, b);
  }
});

test('blocks survive a scalar mass matrix, but not a transfer to scalar unknowns', () => {
  const K = new MatrixBuilder({ rows: 6, blockSize: 3 }).add(0, 5, 1).build();
  const [M, P] = [SparseMatrix.fromDiagonal([1, 2, 3, 4, 5, 6]), new MatrixBuilder({ rows: 6, cols: 3 }).build()];
  const results = [K.transpose(), K.scale(2), M.add(K), M.times(K), K.times(P)];
  expect(results.map(({ blockSize }) => blockSize)).toEqual([3, 3, 3, 3, 1]);
});

test('a builder goes on after build, and after an element that it refuses', () => {
  const builder = new MatrixBuilder({ rows: 2 }).add(0, 0, 1);
  const first = builder.build();
  expect(() => builder.addElement([0, 1], [1, 2, 3, Number.NaN])).toThrow('values[3] is NaN');
  expect([first, builder.add(0, 0, 2).build()].map((A) => [...A.toCsr().values])).toEqual([[1], [3]]);
});

describe('bad input names its cause', () => {
  const builder = () => new MatrixBuilder({ rows: 4, cols: 6, blockSize: 2 });
  const [wide, huge] = [builder().build(), SparseMatrix.fromDiagonal([1, 1e308])];
  test.each([
    [() => new MatrixBuilder({ rows: 3, blockSize: 2 }), 'blockSize 2 does not divide'],
    [() => builder().add(4, 0, 1), /i is 4, which is out of range.*1-based/],
    [() => builder().add(0, 0.5, 1), 'j is 0.5'],
    [() => builder().add(0, 0), 'value is undefined'],
    [() => builder().addElement([0, 5], [1, 2, 3, 4]), 'indices[1] is 5'],
    [() => builder().addElement([0], [1, 2, 3, 4]), "each of a node's 2 unknowns"],
    [() => builder().addElement([0], [[1]]), 'values[0] is an array'],
    [() => builder().add(1, 2, 1e308).add(1, 2, 1e308).build(), 'Entry (1, 2) of the result overflows'],
    [() => wide.add(wide.transpose()), 'A 4 x 6 matrix and a 6 x 4 one'],
    [() => wide.times(wide), '6 columns meet 4 rows'],
    [() => wide.times([1, 2, 3, 4, 5, 6]), 'multiply takes a vector'],
    [() => wide.add(1), 'add takes a SparseMatrix'],
    [() => wide.add(wide, '2'), "scale is '2'"],
    [() => wide.scale(Number.NaN), 'factor is NaN'],
    [() => huge.times(huge), 'Entry (1, 1) of the result overflows'],
    [() => SparseMatrix.fromDiagonal([1, Number.POSITIVE_INFINITY]), 'diagonal[1] is Infinity'],
  ])('%#', (call, message) => {
    expect(call).toThrow(message);
    expect(call).toThrow(expect.objectContaining({ code: 'invalid-matrix' }));
  });

  test('a product that would be dense is refused before the work', () => {
    const column = new MatrixBuilder({ rows: 20_000, cols: 1 });
    for (let i = 0; i < 20_000; i++) column.add(i, 0, 1);
    const u = column.build();
    expect(() => u.times(u.transpose())).toThrow('400000000 entries');
  });
});
