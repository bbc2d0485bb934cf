import { describe, expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { solve } from '../../src/index.js';
import { applied, expectApplication, withPreconditioner } from '../support/applying.js';
import { relativeError, sparseTimes } from '../support/dense.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { chain, entriesOf, fromEntries, mapValues, sideBySide } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { randomUnsymmetric, shuffled, upTo } from '../support/systems.js';

const backend = 'cpu';
const notesOf = (A, options, more) => withPreconditioner(A, options, { backend, ...more }, (M) => M.describe().notes);
const fromRows = (rows, blockSize) =>
  fromEntries(
    rows.length,
    rows.flatMap((row, i) => row.map((value, j) => [i, j, value])),
    blockSize,
  );

async function expectGmresSolves(A, preconditioner, maxIterations) {
  const b = sparseTimes(A, randomVector(A.rows, 1));
  expectSolved(await solve(A, b, { backend, method: 'gmres', preconditioner, maxIterations }), A, b);
}

describe.each([
  ['a zero diagonal', mapValues(chain(12), (value, i, j) => (i === 6 && j === 6 ? 0 : value))],
  [
    'a missing diagonal',
    fromEntries(
      12,
      entriesOf(chain(12)).filter(([i, j]) => i !== 6 || j !== 6),
    ),
  ],
])('%s', (_name, A) => {
  test.each(['jacobi', 'chebyshev', 'spai0', 'gauss-seidel', 'sor', 'ssor'])(
    'is an error of %s that names the row',
    (type) => expectRefusal(notesOf(A, type), 'unsuitable-matrix', /row 6\b.*ilut/),
  );

  test.each(['ilu', 'dilu'])('is repaired and reported by %s', async (type) => {
    expect(await notesOf(A, type)).toEqual([expect.stringMatching(/zero pivot in row 6\b/)]);
    await expectGmresSolves(A, type, 12);
  });

  test("keeps the caller's row number inside a subdomain", async () => {
    const partitions = upTo(12).map((i) => Number(i > 2));
    await expectRefusal(notesOf(A, 'ssor', { partitions }), 'unsuitable-matrix', /row 6\b/);
    await expectRefusal(notesOf(A, { type: 'schwarz', local: 'ssor' }, { partitions }), 'unsuitable-matrix', /row 6\b/);
    for (const type of ['ilu', 'schwarz'])
      expect(await notesOf(A, type, { partitions })).toEqual([expect.stringMatching(/row 6\b/)]);
  });
});

test.each([1, 1e-20, 1e20])('a pivot that elimination cancels is reported, in a matrix times %d', async (factor) => {
  const rows = [
    [3, 1, 0],
    [1, 1 / 3, 1],
    [0, 1, 1],
  ];
  const [A, ilu] = [mapValues(fromRows(rows), (value) => factor * value), { type: 'ilu', ordering: 'natural' }];
  expect(await notesOf(A, ilu)).toEqual([expect.stringMatching(/row 1\b/)]);
  await expectGmresSolves(A, ilu, 3);
});

test("the zero pivots of 'row-sum' on a red-black Laplacian are repaired", async () => {
  const [{ A }, ilu] = [poisson2d(8), { type: 'ilu', modified: 'row-sum' }];
  expect(await notesOf(A, ilu)).toEqual([expect.stringMatching(/zero pivot/)]);
  await expectGmresSolves(A, ilu, 64);
});

describe('a diagonal block', () => {
  test.each(['jacobi', 'sor', 'ilu'])('is inverted by %s with pivoting, whatever the scales of its rows', (type) => {
    const rows = [
      [0, 2e-20, 1e-20],
      [3, 1, 0],
      [1e12, 0, 1e12],
    ];
    const A = fromRows(rows, 3);
    return expectApplication(A, type, sparseTimes(A, [1, 2, 3]), { backend }, [1, 2, 3]);
  });

  test('that is singular is named, or repaired', async () => {
    const rows = [
      [1, 2, 1, 0],
      [2, 4, 0, 1],
      [1, 0, 5, 1],
      [0, 1, 1, 5],
    ];
    const A = fromRows(rows, 2);
    await expectRefusal(notesOf(A, 'ssor'), 'unsuitable-matrix', /block row 0/);
    expect(await notesOf(A, 'ilu')).toEqual([expect.stringMatching(/block row 0/)]);
    await expectGmresSolves(A, 'ilu', 4);
  });
});

/** A Laplacian with a constraint on each pair of unknowns, so that a third of the diagonal is missing. */
function saddlePoint(m) {
  const constraints = upTo(m * m).flatMap((i) => [
    [m * m + (i >> 1), i, 1 + (i & 1)],
    [i, m * m + (i >> 1), 1 + (i & 1)],
  ]);
  return fromEntries(1.5 * m * m, [...entriesOf(poisson2d(m).A), ...constraints]);
}

function scrambled(n) {
  const [rows, scales] = [shuffled(n, 1), randomVector(n, 2)];
  return fromEntries(
    n,
    entriesOf(randomUnsymmetric(n, 1, 3)).map(([i, j, value]) => [rows[i], j, value * 1e4 ** scales[i]]),
  );
}

describe.each([
  ['a small saddle point', saddlePoint(6)],
  ['a large saddle point', saddlePoint(30)],
  ['shuffled rows of many scales', scrambled(600)],
])('on %s', (_name, A) => {
  const x = randomVector(A.rows, 4);

  test("'direct' is exact", () => expectApplication(A, 'direct', sparseTimes(A, x), { backend }, x, 100));

  test("'ilut' needs few iterations", () => expectGmresSolves(A, 'ilut', 10));

  test("'direct' pivots afresh after an update", () => {
    const changes = randomVector(A.rows, 5);
    const next = mapValues(A, (value, i, j) => value * 10 ** changes[(i + 3 * j) % A.rows]);
    return withPreconditioner(A, 'direct', { backend }, async (M) => {
      await M.update(next);
      expect(relativeError(await M.apply(sparseTimes(next, x)), x)).toBeLessThan(1e-7);
    });
  });
});

test("'ilut' comes nearer to the inverse as it may keep more", async () => {
  const [{ A }, x] = [poisson2d(30), randomVector(900, 1)];
  const error = async (options) =>
    relativeError(await applied(A, { type: 'ilut', ...options }, sparseTimes(A, x), { backend }), x);
  expect(await error({ dropTolerance: 1e-5 })).toBeLessThan(0.1 * (await error({ dropTolerance: 1e-2 })));
  expect(await error({ maxFill: 10 })).toBeLessThan(0.1 * (await error({ maxFill: 1.5 })));
});

test.each(['direct', 'ilut'])("sparse '%s' reports a singular matrix", async (type) => {
  const singular = fromRows([
    [1, 2],
    [2, 4],
  ]);
  const A = sideBySide([chain(500), singular]);
  expect(await notesOf(A, type)).toEqual([expect.stringMatching(/row 50[01]\b.*singular/)]);
});

test.each([
  [[0, 1, 1], /ordering\[2\]/],
  [[0, 1, 3], /ordering\[2\]/],
  [[1, 0], /length 2/],
])('the ordering %j is refused', (ordering, message) =>
  expectRefusal(notesOf(chain(3), { type: 'ilu', ordering }), 'invalid-option', message),
);
