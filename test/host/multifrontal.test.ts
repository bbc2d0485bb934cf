import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { factorise } from '../../src/factorisation/multifrontal.js';
import { planFactors } from '../../src/factorisation/plan.js';
import { sparseFactors } from '../../src/factorisation/sparse-factors.js';
import { bindSolve } from '../../src/factorisation/substitution.js';
import { convdiff2d, poisson2d } from '../../src/gallery/index.js';
import { toScalar } from '../../src/matrix/blocks.js';
import { nodeThreads } from '../../src/node/threads.js';
import { instantiate } from '../../src/wasm/generated/fallback.js';
import { copyOf, within } from '../../src/wasm/scope.js';
import { NATIVE_THREADS } from '../../src/wasm/thread.js';
import { Holding, Workspace } from '../../src/wasm/workspace.js';
import { largest, sparseTimes, toDense, trueResidual } from '../support/dense.js';
import { FACTORABLE_KINDS, factorable } from '../support/factorable.js';
import { edge, entriesOf, floatingGrid, fromEntries, mapValues } from '../support/matrices.js';
import { randomIntegers, randomVector } from '../support/random.js';
import { lattice } from '../support/solids.js';

beforeAll(() => void vi.stubGlobal(NATIVE_THREADS, nodeThreads));
afterAll(() => void vi.unstubAllGlobals());

/** Calls `use` with A's factors and a solve with them, while they are in the arena. */
function withFactors(A, use, { threads = 1, plain = false } = {}) {
  const holding = new Holding(new Workspace({ threads }));
  const { arena } = holding;
  const { exports } = arena;
  if (plain) {
    // The fallback sees a memory at the size that it had when it was made.
    arena.allocator.release(arena.allocate(2 ** 26).block);
    arena.exports = instantiate(arena.memory.buffer);
  }
  try {
    return within(holding, () => {
      const entries = toScalar(A.entries);
      const factors = factorise(entries, planFactors(entries));
      const solve = (b) => {
        const x = copyOf(Float64Array.from(b));
        bindSolve(factors, x, x)();
        return x.slice();
      };
      return use(factors, solve);
    });
  } finally {
    arena.exports = exports;
    holding.release();
  }
}

function denseTriangle({ fronts }, { indices, values }, n) {
  const T = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => Number(i === j)));
  fronts.size.forEach((size, s) => {
    const rows = indices.subarray(fronts.firstIndex[s]);
    for (let j = 0, at = fronts.firstValue[s]; j < fronts.firstPivot[s + 1] - fronts.firstPivot[s]; at += size - j++)
      for (let i = j + 1; i < size; i++) T[rows[i]][rows[j]] = values[at + i - j];
  });
  return T;
}

/** D's entries, from those of its inverse. */
function pivotEntries({ inverseDiagonal: d, inverseSubdiagonal: e }) {
  const entries = [];
  for (let k = 0; k < d.length; k++) {
    if (e[k] === 0) entries.push([k, k, d[k] && 1 / d[k]]);
    else {
      const determinant = d[k] * d[k + 1] - e[k] ** 2;
      entries.push([k, k, d[k + 1] / determinant], [k + 1, k + 1, d[k] / determinant]);
      entries.push([k, k + 1, -e[k] / determinant], [k + 1, k++, -e[k - 1] / determinant]);
    }
  }
  return entries;
}

/** The largest entry of L D U less the scaled and permuted A. */
function factorError(A, factors) {
  const { rows, columns, lower, upper } = factors;
  const [dense, D] = [toDense(A), pivotEntries(factors)];
  const [L, UT] = [lower, upper].map((triangle) => denseTriangle(factors, triangle, A.rows));
  const errorAt = (i, j) =>
    D.reduce((sum, [p, q, pivot]) => sum + L[i][p] * pivot * UT[j][q], 0) -
    rows.scales[i] * dense[rows.order[i]][columns.order[j]] * columns.scales[j];
  return largest(L.map((row, i) => largest(row.map((_, j) => errorAt(i, j)))));
}

/** The solve that `SparseFactors` describes. */
function solveBySweeps({ before, lower, upper, inversePivots, after, sequence }, b) {
  const rowTimes = ({ rowPtr, colIdx, values }, i, x) =>
    values.subarray(rowPtr[i], rowPtr[i + 1]).reduce((sum, value, k) => sum + value * x[colIdx[rowPtr[i] + k]], 0);
  const y = after.map((_, i) => rowTimes(before, i, b));
  for (const i of sequence) y[i] -= rowTimes(lower, i, y);
  for (const i of sequence.slice().reverse()) y[i] = inversePivots[i] * (y[i] - rowTimes(upper, i, y));
  return y.map((entry, i) => after[i] * entry);
}

/** Random values on a pattern's upper triangle, mirrored or not, with `diagonal` times a random value between. */
function randomOn(pairs, n, seed, symmetric, diagonal) {
  const values = randomVector(2 * pairs.length, seed);
  const entries = pairs.flatMap(([i, j], k) => [
    [i, j, i === j ? diagonal * values[2 * k] : values[2 * k]],
    [j, i, i === j ? 0 : values[2 * k + Number(!symmetric)]],
  ]);
  return fromEntries(n, entries);
}

const upperPairs = (A) => entriesOf(A).filter(([i, j]) => i <= j);
const allPairs = (n) => Array.from({ length: n }, (_, j) => Array.from({ length: j + 1 }, (_, i) => [i, j])).flat();

function expectSolves(A, factors, solve) {
  const b = sparseTimes(A, randomVector(A.rows, 1));
  expect(trueResidual(A, solve(b), b)).toBeLessThan(1e-11);
  expect(trueResidual(A, solveBySweeps(sparseFactors(factors), b), b)).toBeLessThan(1e-11);
}

function expectExact(A, options) {
  const check = (factors, solve) => {
    expect(factorError(A, factors)).toBeLessThan(1e-11);
    expectSolves(A, factors, solve);
    return { delays: factors.delays, nullity: factors.nullPivots.length };
  };
  return withFactors(A, check, options);
}

describe.each([
  ['with SIMD', { plain: false }],
  ['in the fallback', { plain: true }],
])('%s, L D U is A', (_name, options) => {
  test.each(FACTORABLE_KINDS)('for a random matrix, %s', (kind) => {
    for (let seed = 1; seed <= 3; seed++) {
      const { A, nullity } = factorable(kind, 21 * seed, seed);
      expect(expectExact(A, options).nullity).toBe(nullity);
    }
  });

  test.each([
    ['definite', (n) => mapValues(randomOn(allPairs(n), n, n, true, 0), (value, i, j) => (i === j ? n : value))],
    ['indefinite', (n) => randomOn(allPairs(n), n, n, true, 0.05)],
    ['nonsymmetric', (n) => randomOn(allPairs(n), n, n, false, 1)],
  ])('for one %s front, at every edge of a tile and a panel', (_kind, make) => {
    for (const n of [1, 2, 3, 4, 5, 6, 7, 8, 9, 31, 32, 33, 34, 67])
      expect(expectExact(make(n), options).nullity).toBe(0);
  });

  test.each([true, false])('where pivots are delayed, symmetric: %s', (symmetric) => {
    const pairs = upperPairs(poisson2d(10).A);
    const delays = [1, 2, 3].map((seed) => expectExact(randomOn(pairs, 100, seed, symmetric, 0.1), options).delays);
    expect(Math.max(...delays)).toBeGreaterThan(0);
  });
});

test('a matrix whose pattern leaves it short of rank is solved, whatever its rows and columns lack', () => {
  for (let seed = 1; seed <= 40; seed++) {
    const random = randomIntegers(seed + 7919);
    const n = 5 + random(40);
    const entries = Array.from({ length: n + random(2 * n) }, () => [random(n), random(n), 1 + random(3)]);
    const A = fromEntries(n, seed % 2 ? entries : [...entries, ...entries.map(([i, j, value]) => [j, i, value])]);
    withFactors(A, (factors, solve) => expectSolves(A, factors, solve));
  }
});

test.each(['rows', 'columns'])('empty %s in a large matrix cost no delay and no accuracy', (lines) => {
  const A = mapValues(convdiff2d(60).A, (value, i, j) => ((lines === 'rows' ? i : j) % 10 ? value : 0));
  const b = sparseTimes(A, randomVector(A.rows, 1));
  withFactors(A, ({ delays, nullPivots }, solve) => {
    expect([delays, nullPivots.length]).toEqual([0, A.rows / 10]);
    expect(trueResidual(A, solve(b), b)).toBeLessThan(1e-12);
  });
});

test('delays that outgrow the planned room change no bit, on any number of threads', () => {
  // Every diagonal is large enough to be planned as a pivot, and most are too small to be taken.
  const A = mapValues(poisson2d(90).A, (value, i, j) => (i === j ? 0.02 : value));
  const b = randomVector(A.rows, 1);
  const solved = (threads) => withFactors(A, ({ delays }, solve) => ({ delays, x: solve(b) }), { threads });
  const alone = solved(1);
  expect(alone.delays).toBeGreaterThan(A.rows / 10);
  expect(trueResidual(A, alone.x, b)).toBeLessThan(1e-10);
  for (const threads of [2, 3]) expect(solved(threads)).toEqual(alone);
});

test.each([true, false])(
  'a front that threads share has the bits of one that they do not, symmetric: %s',
  (symmetric) => {
    const A = randomOn(allPairs(350), 350, 1, symmetric, 0.1);
    const b = randomVector(A.rows, 1);
    const [alone, shared] = [1, 3].map((threads) => withFactors(A, (_, solve) => solve(b), { threads }));
    expect(trueResidual(A, alone, b)).toBeLessThan(1e-9);
    expect(shared).toEqual(alone);
  },
);

describe('null pivots are counted', () => {
  const nullity = (A) => withFactors(A, ({ nullPivots }) => nullPivots.length);
  const island = (x, y) => (Math.max(Math.abs(x - 30), Math.abs(y - 30)) < 20 ? 1e8 : 1.1);

  test('for a body with no supports, whose rotations leave large ones', () => {
    expect(nullity(lattice([60, 2, 2], Math.PI).matrix())).toBe(6);
  });

  test('and a contrast of 1e8 is not taken for one', () => {
    expect(nullity(fromEntries(3600, [...entriesOf(floatingGrid(60, island)), [0, 0, 1]]))).toBe(0);
  });

  test('nor is a beam of 5,000 cells', () => {
    const stencil = [1, -4, 6, -4, 1];
    const entries = Array.from({ length: 5000 }, (_, i) => stencil.map((value, k) => [i, i + k - 2, value])).flat();
    expect(
      nullity(
        fromEntries(
          5000,
          entries.filter(([, j]) => j >= 0 && j < 5000),
        ),
      ),
    ).toBe(0);
  });

  test('nor the block of a saddle point that is tiny beside its constraint', () => {
    const springs = Array.from({ length: 20 }, (_, i) => edge(i, i + 1, 1e-20)).flat();
    const constraint = Array.from({ length: 21 }, (_, i) => [
      [i, 21, 1],
      [21, i, 1],
    ]).flat();
    expect(nullity(fromEntries(22, [...springs, ...constraint]))).toBe(0);
  });
});
