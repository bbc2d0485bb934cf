import { describe, expect, test } from 'vitest';
import { aniso2d, convdiff2d, poisson2d } from '../../src/gallery/index.js';
import { toBlocks } from '../../src/matrix/blocks.js';
import { csr } from '../../src/matrix/csr.js';
import { NONE } from '../../src/preconditioners/amg/coarsening.js';
import { coarsen, type Entry, edge, irregular, labels, matrix, neighbours, path, scalar } from './aggregates.js';

describe('strength', () => {
  test('alpha is the share of the largest coupling above which an edge is strong', () => {
    const A = path([-1, -0.5, -1]);
    const far = { maxDistance: 3 };
    expect(labels(A, { ...far, alpha: 0.26 })).toEqual([0, 0, 1, 1]);
    expect(labels(A, { ...far, alpha: 0.24 })).toEqual([0, 0, 0, 0]);
    expect(labels(A, { ...far, criterion: 'unsymmetric', alpha: 0.51 })).toEqual([0, 0, 1, 1]);
    expect(labels(A, { ...far, criterion: 'unsymmetric', alpha: 0.5 })).toEqual([0, 0, 0, 0]);
  });

  test('only the unsymmetric criterion follows an entry that has no mirror', () => {
    const A = matrix(
      4,
      [0, 1, 2, 3].flatMap((i): Entry[] => [
        [i, i, 2],
        [i, i < 2 ? i + 2 : i ^ 1, -1],
      ]),
    );
    expect(labels(A, { skipIsolated: true })).toEqual([NONE, NONE, 0, 0]);
    expect(labels(A, { criterion: 'unsymmetric', maxDistance: 3 })).toEqual([0, 0, 0, 0]);
  });

  test('a two-way edge is preferred to a one-way edge', () => {
    const A = matrix(3, [[0, 0, 2], [1, 1, 2], [2, 2, 2], [0, 1, -1], [1, 2, -1], ...edge(0, 2, -1)]);
    expect(labels(A, { criterion: 'unsymmetric', maxAggregateSize: 2 })).toEqual([0, 1, 0]);
  });

  test.each(['first-diagonal', 'row-sum', 'frobenius', 'one'] as const)('a positive entry is weak by %s', (norm) => {
    expect(labels(path([-1, 2, -1]), { norm })).toEqual([0, 0, 1, 1]);
  });

  test.each([
    ['first-diagonal', 1],
    [{ diagonal: 1 }, 2],
    ['row-sum', 3],
    ['frobenius', 4],
  ] as const)('the norm %j picks its own neighbour', (norm, partner) => {
    const blocks = [
      [0, 0, 0, 0],
      [-5, 0, 0, 0],
      [0, 0, 0, -5],
      [-4, -4, 0, 0],
      [0, 6, 6, 0],
    ];
    const entries: Entry[] = Array.from({ length: 10 }, (_, i) => [i, i, 20]);
    for (let j = 1; j < 5; j++)
      entries.push(
        ...blocks[j].flatMap((value, e) => {
          const [r, c] = [e >> 1, e & 1];
          return [
            [r, 2 * j + c, value],
            [2 * j + r, c, value],
          ] as Entry[];
        }),
      );
    const of = labels(toBlocks(matrix(10, entries), 2), { norm, alpha: 0.95, maxAggregateSize: 2 });
    expect(of.lastIndexOf(of[0])).toBe(partner);
  });

  test("the norm 'one' sees only the pattern", () => {
    const [weak, even] = [scalar(aniso2d(8)), scalar(poisson2d(8))];
    expect(labels(weak)).not.toEqual(labels(even));
    expect(labels(weak, { norm: 'one' })).toEqual(labels(even));
    expect(labels(toBlocks(weak, 2), { norm: 'one' })).toEqual(labels(toBlocks(even, 2), { norm: 'one' }));
  });

  test.each(['symmetric', 'unsymmetric'] as const)('sign and scale do not matter to the %s criterion', (criterion) => {
    for (const A of [irregular(300, 1), toBlocks(irregular(300, 2), 3), scalar(convdiff2d(12))]) {
      for (const factor of [-1, 2 ** 600, -(2 ** -600)]) {
        const scaled = csr(
          A,
          A.values.map((value) => factor * value),
          A.blockRows,
        );
        expect(labels(scaled, { criterion })).toEqual(labels(A, { criterion }));
      }
    }
  });
});

describe('isolated and Dirichlet vertices', () => {
  const loose = path([-1, -1e-3, -1e-3]);

  test('beta says who is isolated', () => {
    expect(coarsen(loose).isolated).toBe(2);
    expect(coarsen(loose, { beta: 1e-8 }).isolated).toBe(0);
    expect(coarsen(loose, { criterion: 'unsymmetric', beta: 2.4e-4 }).isolated).toBe(0);
    expect(coarsen(loose, { criterion: 'unsymmetric', beta: 2.6e-4 }).isolated).toBe(2);
  });

  test('isolated vertices join each other, or are skipped', () => {
    expect(labels(loose)).toEqual([0, 0, 1, 1]);
    expect(labels(loose, { skipIsolated: true })).toEqual([0, 0, NONE, NONE]);
  });

  test('identity and penalty rows are left off the first coarse level only', () => {
    const A = path([-1, -1, -1], [0, 1, 0], [3, 3, 1e30]);
    expect(labels(A)).toEqual([NONE, 0, 0, NONE]);
    expect(labels(A, {}, { depth: 1 })).toEqual([0, 1, 1, 2]);
  });

  test('an unknown that is pinned inside a free block gets no entry', () => {
    const { P, of } = coarsen(toBlocks(path([-1, -1, -1, -1, -1], [3, 3, 1e30]), 2), { norm: 'row-sum' });
    expect(of).not.toContain(NONE);
    expect([0, 1, 2, 3, 4, 5].map((row) => neighbours(P, row).length)).toEqual([1, 1, 1, 0, 1, 1]);
  });
});
