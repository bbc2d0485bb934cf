import { describe, expect, test } from 'vitest';
import { aniso2d, elasticity3d, jump3d, poisson2d, poisson3d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { toBlocks, toScalar } from '../../src/matrix/blocks.js';
import { toDense, transpose } from '../../src/matrix/csr.js';
import { settingsOf } from '../../src/preconditioners/amg/plain/options.js';
import {
  coarsen,
  diameter,
  edge,
  irregular,
  labels,
  matrix,
  membersOf,
  neighbours,
  path,
  pathEntries,
  read,
  scalar,
} from '../support/aggregates.js';
import { randomIntegers } from '../support/random.js';

describe('growth', () => {
  test('the defaults tile a square grid with 2 x 2 squares on every level', () => {
    for (let m = 32, A = scalar(poisson2d(m)); m > 2; m /= 2) {
      const { of, coarse } = coarsen(A);
      expect(of).toEqual(of.map((_, i) => ((i % m) >> 1) + (Math.floor(i / m) >> 1) * (m / 2)));
      A = coarse;
    }
  });

  test('the presets give cubes, and lines along strong couplings', () => {
    const cubes = membersOf(coarsen(scalar(poisson3d(6)), { preset: { dimension: 3 } }));
    expect(cubes.map((cube) => cube.map((i) => i - cube[0]))).toEqual(Array(27).fill([0, 1, 6, 7, 36, 37, 42, 43]));
    const firstLine = (anisotropic: boolean): number[] =>
      membersOf(coarsen(scalar(aniso2d(16)), { preset: { dimension: 3, anisotropic } }))[0];
    expect(firstLine(false)).toEqual([0, 1, 2, 3, 4]);
    expect(firstLine(true)).toEqual([0, 1, 2, 3, 4, 5, 6]);
  });

  test('the last layer of a grid of odd size joins the cubes beside it', () => {
    const members = membersOf(coarsen(scalar(poisson3d(7)), { preset: { dimension: 3 } }));
    expect(members[2].map((i) => i - 4)).toEqual([0, 1, 2, 7, 8, 9, 49, 50, 51, 56, 57, 58]);
  });

  test('explicit options win over a preset', () => {
    const limits = (options): number[] => {
      const { minAggregateSize, maxAggregateSize, maxDistance } = settingsOf(read(options));
      return [minAggregateSize, maxAggregateSize, maxDistance];
    };
    const preset = { dimension: 2, diameter: 3 };
    expect(limits({ preset })).toEqual([9, 13, 6]);
    expect(limits({ preset, maxDistance: 2, minAggregateSize: 5 })).toEqual([5, 13, 2]);
    expect(limits({ preset, maxAggregateSize: 4 })).toEqual([4, 4, 6]);
    expect(limits({ preset, minAggregateSize: 20 })).toEqual([20, 20, 6]);
  });

  test('an aggregate grows to the least size, and is rounded off up to the greatest', () => {
    const A = path(Array(6).fill(-1));
    expect(labels(A, { minAggregateSize: 3, maxAggregateSize: 3, maxDistance: 9 })).toEqual([0, 0, 0, 1, 1, 1, 2]);
    expect(labels(A, { minAggregateSize: 3, maxAggregateSize: 4, maxDistance: 9 })).toEqual([0, 0, 0, 1, 1, 1, 1]);
  });

  test('a vertex left on its own joins a neighbour that has room', () => {
    // The path 0, 1, 5, 3, 2, 4: the second aggregate fills up before it gets to vertex 5.
    const order = [0, 1, 5, 3, 2, 4];
    const A = matrix(
      6,
      pathEntries(Array(5).fill(-1)).map(([i, j, value]) => [order[i], order[j], value]),
    );
    expect(labels(A, { minAggregateSize: 2, maxAggregateSize: 3 })).toEqual([0, 0, 1, 1, 1, 0]);
  });

  test.each([
    [2, 3, 1],
    [4, 6, 2],
    [8, 12, 3],
    [20, 30, 4],
  ])('sizes %i to %i and distance %i are kept', (minAggregateSize, maxAggregateSize, maxDistance) => {
    for (const A of [irregular(400, 3), scalar(jump3d(9)), scalar(poisson2d(15))]) {
      for (const members of membersOf(coarsen(A, { minAggregateSize, maxAggregateSize, maxDistance }))) {
        expect(members.length).toBeGreaterThan(0);
        expect(members.length).toBeLessThanOrEqual(maxAggregateSize);
        expect(diameter(A, members)).toBeLessThanOrEqual(maxDistance);
      }
    }
  });

  test('maxConnectivity stops an aggregate from growing along others', () => {
    // Six pairs, and beside them, weakly coupled, a line of twelve.
    const lines = pathEntries(Array.from({ length: 23 }, (_, i) => (i < 12 && i % 2 === 1 ? 0 : -1)));
    const rungs = Array.from({ length: 12 }, (_, i) => edge(i, i + 12, -0.01)).flat();
    const A = matrix(24, [...lines.filter(([, , value]) => value !== 0), ...rungs]);
    const along = (maxConnectivity: number): number =>
      membersOf(coarsen(A, { minAggregateSize: 12, maxDistance: 12, maxConnectivity }))[6].length;
    expect([1, 2, 3, 15].map(along)).toEqual([2, 4, 6, 12]);
  });

  test('no aggregate spans two owners', () => {
    const random = randomIntegers(4);
    for (const A of [scalar(poisson2d(20)), irregular(400, 5)]) {
      const owner = Int32Array.from({ length: A.rows }, () => random(2));
      const aggregates = coarsen(A, {}, { owner });
      expect(aggregates.count).toBeLessThan(0.8 * A.rows);
      for (const members of membersOf(aggregates)) expect(new Set(members.map((i) => owner[i])).size).toBe(1);
    }
  });

  test('a hub with 100,000 neighbours stays alone, and the rest coarsens', () => {
    const n = 100_000;
    const spokes = Array.from({ length: n }, (_, i) => edge(i, n, -1)).flat();
    const A = matrix(n + 1, [...pathEntries(Array(n - 1).fill(-1)), ...spokes, [n, n, n]]);
    for (const criterion of ['symmetric', 'unsymmetric'] as const) {
      const { of, count } = coarsen(A, { criterion, maxDistance: 3 });
      expect([count, of.indexOf(of[n])]).toEqual([n / 4 + 1, n]);
    }
  });
});

// The counts are those of DUNE-ISTL 2.9 with the settings of bench/drivers/dune.cpp.
test.each([
  [30, 10],
  [33, 11],
  [57, 14],
])("poisson3d(%i) takes at most 1.2 times DUNE's %i iterations", async (m, dune) => {
  const { A, b } = poisson3d(m);
  const { converged, iterations } = await solve(A, b, {
    backend: 'cpu',
    method: 'cg',
    rtol: 1e-8,
    preconditioner: {
      type: 'amg',
      coarsening: { type: 'aggregation', preset: { dimension: 3 } },
      smoother: { type: 'ssor', ordering: 'natural' },
      coarsenTarget: 1000,
    },
  });
  expect(converged).toBe(true);
  expect(iterations).toBeLessThanOrEqual(1.2 * dune);
});

describe('transfer', () => {
  test.each([
    ['a scalar matrix', irregular(90, 6)],
    ['blocks with pinned unknowns', toBlocks(irregular(90, 7), 3)],
    ['elasticity', toBlocks(scalar(elasticity3d(2)), 3)],
  ])('the coarse matrix of %s is R A P', (_, A) => {
    const { P, R, coarse } = coarsen(A, { norm: 'frobenius' });
    expect(R).toEqual(transpose(P));
    expect([P.blockRows, coarse.blockRows, ...new Set(P.values)]).toEqual([1, A.blockRows, 1]);
    const [a, p, n, m] = [toDense(toScalar(A)), toDense(P), P.rows, P.cols];
    for (const [e, value] of toDense(toScalar(coarse)).entries()) {
      let sum = 0;
      for (let i = 0; i < n; i++) {
        if (p[i * m + Math.floor(e / m)]) for (let j = 0; j < n; j++) sum += a[i * n + j] * p[j * m + (e % m)];
      }
      expect(value).toBeCloseTo(sum, 10);
    }
    for (let i = 0; i < coarse.rows; i++) {
      expect(neighbours(coarse, i)).toEqual([...new Set(neighbours(coarse, i))].sort((j, k) => j - k));
    }
  });

  test('damping the prolongation saves iterations', async () => {
    const { A, b } = poisson2d(64);
    const iterations = async (options): Promise<number> => {
      const solver = await createSolver(A, {
        backend: 'cpu',
        preconditioner: {
          type: 'amg',
          coarsening: { type: 'aggregation', ...options },
          smoother: { type: 'ssor', ordering: 'natural' },
          coarsenTarget: 20,
        },
      });
      const result = await solver.solve(b, { rtol: 1e-8 });
      solver.destroy();
      expect(result.converged).toBe(true);
      return result.iterations;
    };
    expect(await iterations({})).toBeLessThan(0.8 * (await iterations({ prolongationDamping: 1 })));
  });
});

test.each([
  [{ minAggregateSize: 5, maxAggregateSize: 4 }, {}, /at most maxAggregateSize/],
  [{ norm: { diagonal: 1 } }, {}, /below the block size 1/],
  [{ norm: {} }, {}, /norm.diagonal is missing/],
  [{ norm: 'rowsum' }, {}, /Did you mean 'row-sum'/],
  [{ preset: { diameter: 2 } }, {}, /preset.dimension is missing/],
  [{}, { nearNullspace: { count: 1, values: Float64Array.of(1, 1) } }, /smoothed-aggregation/],
])('%j on %j is refused', (options, more, message) => {
  expect(() => coarsen(path([-1]), options, more)).toThrow(
    expect.objectContaining({ code: 'invalid-option', message: expect.stringMatching(message) }),
  );
});
