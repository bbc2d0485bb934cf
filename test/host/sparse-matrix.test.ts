import { expect, test } from 'vitest';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { toDense } from '../support/dense.js';
import { randomIntegers } from '../support/random.js';

const CSR = { rows: 2, rowPtr: [0, 2, 3], colIdx: [0, 1, 1], values: [1, 2, 3] };
const csr = (change) => () => SparseMatrix.fromCsr({ ...CSR, ...change });
const triplets = (change) => () =>
  SparseMatrix.fromTriplets({ rows: 2, row: [0, 1], col: [0, 1], values: [1, 2], ...change });
const bsr = (change) => () =>
  SparseMatrix.fromBsr({ blockSize: 2, rowPtr: [0, 1], colIdx: [0], values: [1, 2, 3, 4], ...change });

test('entries in any order, with duplicates, sum to the dense matrix', () => {
  const random = randomIntegers(1);
  for (let trial = 0; trial < 100; trial++) {
    const [rows, cols] = [1 + random(6), 1 + random(120)];
    const entries = Array.from({ length: random(300) }, () => [random(rows), random(cols), random(9) - 4]);
    const dense = Array.from({ length: rows }, () => new Array(cols).fill(0));
    for (const [i, j, value] of entries) dense[i][j] += value;
    const pick = (k) => entries.map((entry) => entry[k]);
    const A = SparseMatrix.fromTriplets({ rows, cols, row: pick(0), col: pick(1), values: pick(2) });
    expect(toDense(A)).toEqual(dense);
    expect(A.nnz).toBe(new Set(entries.map(([i, j]) => i * cols + j)).size);

    const x = Array.from({ length: cols }, () => random(7));
    expect([...A.multiply(x)]).toEqual(dense.map((row) => row.reduce((sum, v, j) => sum + v * x[j], 0)));

    entries.sort((p, q) => p[0] - q[0]);
    const rowPtr = Array.from({ length: rows + 1 }, (_, i) => entries.filter(([row]) => row < i).length);
    const B = SparseMatrix.fromCsr({
      rows,
      cols,
      rowPtr,
      colIdx: Uint16Array.from(pick(1)),
      values: Float32Array.from(pick(2)),
    });
    expect(B.toCsr()).toEqual(A.toCsr());
  }
});

test('toCsr sorts columns and keeps stored zeros', () => {
  const { colIdx, values } = csr({ colIdx: [1, 0, 1], values: [0, -0, 3] })().toCsr();
  expect([[...colIdx], [...values]]).toEqual([
    [0, 1, 1],
    [-0, 0, 3],
  ]);
});

test.each([{ cols: 4 }, { rows: 2, cols: 4 }, { rows: 1, cols: 2 }])(
  'fromBsr reads row-major blocks, sized by %o',
  (size) => {
    const A = bsr({ ...size, rowPtr: [0, 2], colIdx: [1, 0], values: [1, 2, 3, 4, 5, 6, 7, 8] })();
    expect(toDense(A)).toEqual([
      [5, 6, 1, 2],
      [7, 8, 3, 4],
    ]);
    expect(A.blockSize).toBe(2);
  },
);

test('a matrix shares no array with its caller', () => {
  const given = {
    rows: 2,
    rowPtr: Int32Array.from(CSR.rowPtr),
    colIdx: Int32Array.from(CSR.colIdx),
    values: Float64Array.from(CSR.values),
  };
  const A = SparseMatrix.fromCsr(given);
  for (const { rowPtr, colIdx, values } of [given, A.toCsr()])
    for (const array of [rowPtr, colIdx, values]) array.fill(0);
  expect(toDense(A)).toEqual([
    [1, 2],
    [0, 3],
  ]);
});

test('new values come in the order of the first ones', () => {
  const A = triplets({ row: [1, 0, 1], col: [1, 0, 1], values: [1, 1, 1] })();
  expect(toDense(A.withValues([1, 2, 4]))).toEqual([
    [2, 0],
    [0, 5],
  ]);
  expect(() => A.withValues([1, 2])).toThrow('length 3 is needed');
});

test('a matrix may be empty', () => {
  expect(SparseMatrix.fromCsr({ rows: 0, rowPtr: [0], colIdx: [], values: [] }).multiply([])).toHaveLength(0);
});

test.each([
  ['not from undefined', () => SparseMatrix.fromCsr(undefined)],
  ["rows must be a whole number, at least 0, but it is '2'", csr({ rows: '2' })],
  ['subtract 1 from rowPtr and colIdx', csr({ rowPtr: [1, 3, 4], colIdx: [1, 2, 2] })],
  ['2 rows need length 3', csr({ rowPtr: [0, 3] })],
  ['rowPtr[2] is 3 after 4', csr({ rowPtr: [0, 4, 3] })],
  ['rowPtr[1] is 1.5', csr({ rowPtr: [0, 1.5, 3] })],
  ['rowPtr ends at 2, but colIdx has length 3', csr({ rowPtr: [0, 1, 2] })],
  ['1-based', csr({ colIdx: [1, 2, 2] })],
  ['colIdx[1] is -1', csr({ colIdx: [0, -1, 1] })],
  ['colIdx must be an array', csr({ colIdx: undefined })],
  ['colIdx holds BigInts', csr({ colIdx: BigInt64Array.of(0n, 1n, 1n) })],
  ['values has length 2', csr({ values: [1, 2] })],
  ['values[1] is NaN', csr({ values: [1, Number.NaN, 3] })],
  ['values[2] is Infinity', csr({ values: [1, 2, 1 / 0] })],
  ['blockSize 3 does not divide', csr({ blockSize: 3 })],
  ['row[1] is 2', triplets({ row: [1, 2] })],
  ['col has length 1', triplets({ col: [0] })],
  ['add up to Infinity', triplets({ row: [0, 0], col: [0, 0], values: [1e308, 1e308] })],
  ['length 4 is needed', bsr({ values: [1] })],
  ['blockSize must be', bsr({ blockSize: undefined })],
])('a malformed matrix is told: %s', (words, make) => {
  expect(make).toThrow(
    expect.objectContaining({ name: 'VcycleError', code: 'invalid-matrix', message: expect.stringContaining(words) }),
  );
});

test('other faults have their own codes', () => {
  expect(csr({ rows: 2 ** 40 })).toThrow(expect.objectContaining({ code: 'too-large' }));
  expect(() => csr({})().multiply([1])).toThrow(expect.objectContaining({ code: 'invalid-vector' }));
});
