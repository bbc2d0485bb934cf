import { describe, expect, test } from 'vitest';
import { poisson3d } from '../../src/gallery/index.js';
import { ORDERINGS } from '../../src/graph/orderings.js';
import { SparseMatrix } from '../../src/index.js';
import { toBlocks } from '../../src/matrix/blocks.js';
import reference from '../data/reference.json' with { type: 'json' };
import { applied, expectApplication, withPreconditioner } from '../support/applying.js';
import { denseSolve, product, relativeError, sparseTimes, times, toDense, transposed } from '../support/dense.js';
import { BACKENDS, modestDevice, watchDevice } from '../support/devices.js';
import {
  improved,
  incompleteLu,
  inverse,
  luSolved,
  pick,
  relaxed,
  scaledBy,
  scattered,
  submatrix,
  unknownsOf,
  zeros,
} from '../support/formulas.js';
import { entriesOf, fromEntries, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { randomUnsymmetric, shuffled, upTo } from '../support/systems.js';

const sequenceOf = (A, ordering) =>
  typeof ordering === 'string' ? [...ORDERINGS[ordering](toBlocks(A.entries, A.blockSize))] : ordering;

test('the reference has all its cases', () => {
  expect(reference.flatMap(({ cases }) => cases)).toHaveLength(84);
});

describe.each(BACKENDS)('on %s', (backend) => {
  const check = (A, options, d, expected) => expectApplication(A, options, d, { backend }, expected);
  const [A, d] = [randomUnsymmetric(30, 1, 1), randomVector(30, 2)];

  describe.each(reference)('$name', ({ matrix, d, cases }) => {
    test.each(cases)('case %#: $preconditioner.type equals $source', ({ preconditioner, v }) =>
      check(SparseMatrix.fromCsr(matrix), preconditioner, d, v),
    );
  });

  describe.each([['red-black'], ['red-black-spheres'], [shuffled(30, 3)]])('in ordering %#', (ordering) => {
    const sequence = sequenceOf(A, ordering);

    test('SSOR sweeps the rows forward and then backward', () => {
      const sweep = [...sequence, ...sequence.toReversed()];
      const expected = relaxed(A, [...sweep, ...sweep], 1.2, d, zeros(30));
      return check(A, { type: 'ssor', sweeps: 2, omega: 1.2, ordering }, d, expected);
    });

    test.each([{ type: 'dilu' }, { fill: 0 }, { fill: 1 }, { fill: 2, modified: 'row-sum' }])(
      'the factors with %j are those of dense elimination',
      (options) => {
        const expected = scaledBy(0.9, luSolved(incompleteLu(A, sequence, options), d));
        return check(A, { type: 'ilu', omega: 0.9, ordering, ...options }, d, expected);
      },
    );
  });

  test.each([1, 2, 3, 4, 5, 6, 9])('ILU(0) and DILU with blocks of %i', async (size) => {
    const [A, d] = [randomUnsymmetric(11, size, size), randomVector(11 * size, 2)];
    for (const type of ['ilu', 'dilu'])
      await check(A, type, d, luSolved(incompleteLu(A, sequenceOf(A, 'red-black'), { type }), d));
  });

  describe.each([1, 3])('with blocks of %i', (size) => {
    const n = 20 * size;
    const [A, d] = [randomUnsymmetric(20, size, 4), randomVector(n, 5)];

    test.each([0, 1])("'row-sum' with fill %i satisfies L U 1 = A 1", (fill) => {
      const ones = new Array(n).fill(1);
      return check(A, { type: 'ilu', modified: 'row-sum', fill }, sparseTimes(A, ones), ones);
    });

    test('ILU(n) with enough fill is a dense solve', () =>
      check(A, { type: 'ilu', fill: 20 }, d, denseSolve(toDense(A), d)));

    test.each([1, 2, 20])('%i triangular sweeps are Jacobi iterations on each factor', async (triangularSweeps) => {
      const { L, U, rows } = incompleteLu(A, upTo(20));
      const iterate = (T, b) => {
        const D = T.map((row, i) => row.map((t, j) => (Math.floor(i / size) === Math.floor(j / size) ? t : 0)));
        return upTo(triangularSweeps + 1).reduce((v) => improved(T, (r) => denseSolve(D, r), b, v), zeros(n));
      };
      const expected = scattered(n, rows, iterate(U, iterate(L, pick(d, rows))));
      await check(A, { type: 'ilu', ordering: 'natural', triangularSweeps }, d, expected);
      expect(relativeError(expected, luSolved({ L, U, rows }, d)) < 1e-12).toBe(triangularSweeps === 20);
    });

    test('SPAI0 solves the least-squares problem of each block row', () => {
      const expected = upTo(20).flatMap((i) => {
        const rows = unknownsOf([i], size);
        const band = submatrix(toDense(A), rows, upTo(n));
        const W = product(transposed(submatrix(toDense(A), rows)), inverse(product(band, transposed(band))));
        return times(W, pick(d, rows));
      });
      return check(A, 'spai0', d, expected);
    });
  });

  test.each(['ssor', 'ilu', 'dilu', 'spai0'])('an update of %s equals a new set-up', async (type) => {
    const next = mapValues(A, (value, i, j) => (i === j ? 3 * value : 0.9 * value));
    const updated = await withPreconditioner(A, type, { backend }, async (M) => {
      await M.update(next);
      return M.apply(d);
    });
    await check(next, type, d, updated);
  });

  test("sparse 'direct', and 'ilut' that drops nothing, need no diagonal", async () => {
    const n = 450;
    const entries = entriesOf(randomUnsymmetric(n, 1, 6)).map(([i, j, value]) => [i, (j + 7) % n, value]);
    const A = fromEntries(
      n,
      entries.filter(([i, j]) => i !== j),
    );
    const x = randomVector(n, 7);
    for (const options of ['direct', { type: 'ilut', dropTolerance: 0, maxFill: 1000 }])
      await check(A, options, sparseTimes(A, x), x);
  });
});

describe('an application to poisson3d', async () => {
  const device = await modestDevice();
  const watch = watchDevice(device);

  async function dispatches(m, options) {
    const { A, b } = poisson3d(m);
    const v = await withPreconditioner(A, options, { device }, (M) => {
      watch.reset();
      return M.apply(b);
    });
    expect(relativeError(v, await applied(A, options, b, { backend: 'cpu' }))).toBeLessThan(1e-5);
    return watch.counts.dispatches;
  }

  test.each([8, 24])('of size %i takes at most 6 dispatches with red-black ILU(0)', async (m) => {
    expect(await dispatches(m, 'ilu')).toBeLessThanOrEqual(6);
  });

  test('shares dispatches among the tiny levels of the natural order', async () => {
    const levels = 2 * (3 * 8 - 2);
    expect(await dispatches(8, { type: 'ilu', ordering: 'natural' })).toBeLessThan(levels / 4);
  });
});
