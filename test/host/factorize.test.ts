import { describe, expect, test, vi } from 'vitest';
import { convdiff2d, neumann2d, poisson2d, poisson3d } from '../../src/gallery/index.js';
import { factorize, MatrixBuilder, SparseMatrix, solve } from '../../src/index.js';
import { Arena } from '../../src/wasm/arena.js';
import { denseSolve, mean, relativeError, sparseTimes, toDense, trueResidual } from '../support/dense.js';
import { expectRefusal } from '../support/expectations.js';
import { FACTORABLE_KINDS, factorable } from '../support/factorable.js';
import { chain, floatingGrid, fromEntries, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { lattice } from '../support/solids.js';
import { useThreads } from '../support/threads.js';

const SEEDS = Number(import.meta.env.VITE_SEEDS ?? 12);

const expectThrow = (call, code, message) => expectRefusal((async () => call())(), code, message);
const expectNoSolution = (call) => expectThrow(call, 'unsuitable-matrix', /no solution.*singular.*outside its range/);

describe.each(FACTORABLE_KINDS)('a random matrix, %s,', (kind) => {
  test('is solved as dense arithmetic solves it', async () => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const { A, method, nullity } = factorable(kind, 6 + 3 * ((seed * seed) % 47), seed);
      using factors = await factorize(A);
      expect(factors.describe(), `seed ${seed}`).toMatchObject({ nullity, ...(method && { method }) });
      const any = randomVector(A.rows, seed + 1);
      if (nullity === 0) {
        expect(relativeError(factors.solve(any), denseSolve(toDense(A), any)), `seed ${seed}`).toBeLessThan(1e-10);
        continue;
      }
      const b = sparseTimes(A, any);
      expect(trueResidual(A, factors.solve(b), b), `seed ${seed}`).toBeLessThan(1e-11);
      await expectNoSolution(() => factors.solve(any));
    }
  });

  test.each([1e-120, 1e120])('and times %d', async (scale) => {
    const { A } = factorable(kind, 60, 1);
    const b = sparseTimes(A, randomVector(60, 2));
    using factors = await factorize(mapValues(A, (value) => scale * value));
    const x = factors.solve(b).map((entry) => scale * entry);
    expect(trueResidual(A, x, b)).toBeLessThan(1e-11);
  });

  test('gives each of many right-hand sides the bits of its own solve', async () => {
    const { A } = factorable(kind, 90, 3);
    const sides = [1, 2, 3, 4, 5, 6, 7].map((seed) => sparseTimes(A, randomVector(A.rows, seed)));
    using factors = await factorize(A);
    expect(factors.solveMany(sides)).toEqual(sides.map((b) => factors.solve(b)));
  });
});

test.each([0, 1])('a matrix of %i rows is solved', async (rows) => {
  using factors = await factorize(SparseMatrix.fromDiagonal(new Array(rows).fill(4)));
  expect([...factors.solve(new Array(rows).fill(2))]).toEqual(new Array(rows).fill(0.5));
});

test('a triangular matrix gets no fill, however its pattern is mixed', async () => {
  const { A } = factorable('triangular', 30_000, 1);
  const x = randomVector(A.rows, 1);
  using factors = await factorize(A);
  expect(factors.describe().entries).toBe(A.rows);
  expect(relativeError(factors.solve(sparseTimes(A, x)), x)).toBeLessThan(1e-10);
});

test('a step of heat flow is right in its tiniest entries, which the heat method for distances needs', async () => {
  const A = mapValues(
    floatingGrid(16, (x, y) => 0.01 * (2 + Math.sin(x + 3 * y))),
    (value, i, j) => value + Number(i === j),
  );
  const b = Array.from({ length: A.rows }, (_, i) => Number(i === 0));
  const expected = denseSolve(toDense(A), b);
  using factors = await factorize(A);
  expect(expected.at(-1)).toBeLessThan(1e-40);
  for (const [i, entry] of factors.solve(b).entries()) expect(entry / expected[i]).toBeCloseTo(1, 11);
});

describe('a singular matrix', () => {
  const { A, b } = neumann2d(24);

  test.each([0, 1e-11])('whose rows sum to zero gives the x of solve, with b off balance by %d', async (excess) => {
    const given = b.map((entry) => entry + excess * Math.abs(b[0]));
    using factors = await factorize(A);
    const x = factors.solve(given);
    expect(mean(x) / x[0]).toBeCloseTo(0, 12);
    expect(relativeError(x, (await solve(A, b, { rtol: 1e-12 })).x)).toBeLessThan(1e-9);
  });

  test('refuses a b that is off balance by more, and leaves out alone', async () => {
    using factors = await factorize(A);
    const out = new Float64Array(A.rows).fill(7);
    const given = b.map((entry) => entry + 1e-5 * Math.abs(b[0]));
    await expectNoSolution(() => factors.solve(given, out));
    expect(out.every((entry) => entry === 7)).toBe(true);
    await expectThrow(() => factors.solveMany([b, given]), 'unsuitable-matrix', /b\[1\] lies outside/);
  });

  test.each([[[5, 4, 3]], [[60, 2, 2]]])('of a body with no supports, %j, takes only a balanced load', async (size) => {
    const K = lattice(size, Math.PI).matrix();
    const any = randomVector(K.rows, 1);
    const load = sparseTimes(K, any);
    using factors = await factorize(K);
    expect(trueResidual(K, factors.solve(load), load)).toBeLessThan(1e-10);
    await expectNoSolution(() => factors.solve(any));
    await expectNoSolution(() => factors.solve(load.map((entry) => entry + 1e-4)));
  });
});

test.each([28, 36])('rows that sum to 2^-%i are not singular', async (exponent) => {
  const A = mapValues(
    floatingGrid(6, () => 1),
    (value, i, j) => (i === j ? value + 2 ** -exponent : value),
  );
  using factors = await factorize(A);
  expect(relativeError(factors.solve(new Array(36).fill(1)), new Array(36).fill(2 ** exponent))).toBeLessThan(1e-3);
});

test('growth in the elimination is refined away', async () => {
  // Wilkinson's matrix, on which partial pivoting doubles the last column at each step.
  const n = 40;
  const entry = (i, j) => (j === n - 1 || i === j ? 1 : -Number(j < i));
  const A = fromEntries(
    n,
    Array.from({ length: n * n }, (_, k) => [k % n, Math.floor(k / n)]).map(([i, j]) => [i, j, entry(i, j)]),
  );
  const x = randomVector(n, 1);
  using factors = await factorize(A);
  expect(relativeError(factors.solve(sparseTimes(A, x)), x)).toBeLessThan(1e-12);
});

test('fixed unknowns take their values from b, and keep Cholesky', async () => {
  const { A } = neumann2d(12);
  const [fixed, b] = [[0, 5, 143], randomVector(A.rows, 1)];
  const held = toDense(A).map((row, i) => (fixed.includes(i) ? row.map((_, j) => Number(i === j)) : row));
  using factors = await factorize(A, { fixed });
  const x = factors.solve(b);
  expect(factors.describe()).toMatchObject({ method: 'cholesky', nullity: 0, checksResiduals: false });
  expect(fixed.map((i) => x[i])).toEqual(fixed.map((i) => b[i]));
  expect(relativeError(x, denseSolve(held, b))).toBeLessThan(1e-12);
});

test.each([
  ['Cholesky', poisson2d(20)],
  ['a singular Laplacian', neumann2d(20)],
  ['LU', convdiff2d(20)],
])('given out, which may be b, a solve by %s makes no array', async (_name, { A, b }) => {
  using factors = await factorize(A);
  const [expected, x] = [factors.solve(b), b.slice()];
  const made = [vi.spyOn(Arena.prototype, 'allocate'), vi.spyOn(Float64Array.prototype, 'slice')];
  const construct = vi.fn((Type, args) => new Type(...args));
  vi.stubGlobal('Float64Array', new Proxy(Float64Array, { construct }));
  try {
    const result = factors.solve(x, x);
    expect([...made, construct].map(({ mock }) => mock.calls.length)).toEqual([0, 0, 0]);
    expect(result).toBe(x);
  } finally {
    vi.unstubAllGlobals();
    for (const spy of made) spy.mockRestore();
  }
  expect(x).toEqual(expected);
});

describe('update', () => {
  const { A, b } = poisson2d(10);

  test('follows the values from one method to another', async () => {
    using factors = await factorize(A);
    const changes = [
      ['ldlt', (value, i, j) => (i === j ? 0.3 * value : value)],
      ['lu', (value, i, j) => (i < j ? 0.5 * value : value)],
      ['cholesky', (value, i, j) => (i % 7 === 0 ? Number(i === j) : value)],
      ['cholesky', (value) => 3 * value],
    ];
    for (const [method, change] of changes) {
      const next = mapValues(A, change);
      await factors.update(next.toCsr().values);
      expect(factors.describe().method).toBe(method);
      expect(trueResidual(next, factors.solve(b), b)).toBeLessThan(1e-12);
    }
  });

  test('that is refused leaves the factors as they were', async () => {
    using factors = await factorize(A);
    const [x, { values }] = [factors.solve(b), A.toCsr()];
    await expectRefusal(factors.update(values.with(3, Number.NaN)), 'invalid-matrix', /values\[3\] is NaN/);
    await expectRefusal(factors.update(values.subarray(1)), 'invalid-matrix', /length/);
    await expectRefusal(factors.update(chain(100)), 'invalid-matrix', /pattern/);
    const controller = new AbortController();
    const watch = { signal: controller.signal, onProgress: ({ step }) => step === 'factorising' && controller.abort() };
    await expectRefusal(factors.update(A.scale(2), watch), 'aborted');
    expect(factors.solve(b)).toEqual(x);
  });

  test('is cut short by destroy', async () => {
    const factors = await factorize(A);
    const updated = factors.update(A);
    factors.destroy();
    await expectRefusal(updated, 'destroyed');
    await expectThrow(() => factors.solve(b), 'destroyed', /destroyed/);
  });
});

test('bad input is refused by its cause', async () => {
  const A = chain(3);
  const wide = SparseMatrix.fromTriplets({ rows: 2, cols: 3, row: [0], col: [0], values: [1] });
  await expectRefusal(factorize(wide), 'invalid-matrix', /square.*2 rows and 3 columns/);
  await expectRefusal(factorize(A, { fixed: [3] }), 'invalid-option', /fixed\[0\] is 3/);
  await expectRefusal(factorize(A, { rtol: 1 }), 'invalid-option', /Unknown option 'rtol'/);
  await expectRefusal(factorize(A, { signal: AbortSignal.abort() }), 'aborted');
  using factors = await factorize(mapValues(A, (value) => 1e-200 * value));
  const b = [1, 1, 1];
  for (const [call, message] of [
    [() => factors.solve([1, 1]), /b has length 2, but length 3/],
    [() => factors.solve([1, Number.NaN, 1]), /b\[1\] is NaN/],
    [() => factors.solve([1e200, 0, 0]), /overflows/],
    [() => factors.solve(b, new Float32Array(3)), /out must be a Float64Array/],
    [() => factors.solve(b, new Float64Array(4)), /out has length 4/],
    [() => factors.solveMany(b), /array of vectors/],
    [() => factors.solveMany([b, [1]]), /b\[1\] has length 1/],
    [() => factors.solveMany([b, b], [new Float64Array(3)]), /out has 1 vector, but b has 2/],
  ])
    await expectThrow(call, 'invalid-vector', message);
});

test('factors that cannot fit are refused before the work, with their size', async () => {
  const arena = Arena.take();
  const { limit } = arena;
  Object.assign(arena, { limit: 2 ** 26 }).giveBack();
  try {
    const message = /have \d+ million entries and need 0\.1 GB, but a WebAssembly memory ends at/;
    await expectRefusal(factorize(poisson3d(36).A), 'too-large', message);
  } finally {
    Object.assign(arena, { limit });
  }
});

test('rows whose sizes overflow are not taken to sum to zero', async () => {
  const builder = new MatrixBuilder({ rows: 2 });
  builder.addElement([0, 1], [1.5e308, 1e308, 1e308, 1.5e308]);
  const A = builder.build();
  using factors = await factorize(A);
  expect(factors.describe().nullity).toBe(0);
  const x = [0.5, 0.25];
  expect(relativeError(factors.solve(sparseTimes(A, x)), x)).toBeLessThan(1e-14);
});

test('solveMany may write its solutions over the right-hand sides in any order', async () => {
  const { A } = poisson2d(4);
  using factors = await factorize(A);
  const b = Array.from({ length: 9 }, (_, k) => Float64Array.from(randomVector(A.rows, k + 1)));
  const expected = factors.solveMany(b);
  expect(factors.solveMany(b, [...b].reverse())).toEqual(expected);
});

test('x has the same bits on any number of threads', async () => {
  useThreads();
  const { A, b } = poisson3d(14);
  const results = [];
  for (const options of [{ threads: 1 }, { threads: 3 }]) {
    using factors = await factorize(A, options);
    const first = factors.solve(b);
    await factors.update(A.scale(3));
    results.push([first, factors.solve(b), factors.describe()]);
  }
  expect(trueResidual(A.scale(3), results[0][1], b)).toBeLessThan(1e-12);
  expect(results[1]).toEqual(results[0]);
});
