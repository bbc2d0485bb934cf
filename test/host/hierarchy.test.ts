import { describe, expect, test } from 'vitest';
import { convdiff2d, elasticity3d, poisson2d } from '../../src/gallery/index.js';
import { solve } from '../../src/index.js';
import { applied, withPreconditioner } from '../support/applying.js';
import { denseCycle, denseLevels } from '../support/cycles.js';
import {
  denseSolve,
  dot,
  norm,
  product,
  relativeError,
  sparseTimes,
  times,
  toDense,
  transposed,
} from '../support/dense.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { plus } from '../support/formulas.js';
import { chain, entriesOf, fromEntries, mapValues, sideBySide } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { truss, upTo } from '../support/systems.js';

const backend = 'cpu';
const COARSENINGS = ['smoothed-aggregation', 'aggregation', 'classical'];
const amg = (options) => ({ type: 'amg', coarsenTarget: 12, ...options });
const hierarchyOf = (A, options, more) =>
  withPreconditioner(A, amg(options), { backend, ...more }, (M) => M.hierarchy());

async function iterations(A, b, method, options) {
  const result = await solve(A, b, { backend, method, preconditioner: amg(options) });
  expectSolved(result, A, b);
  return result.iterations;
}

function expectGalerkin(A, hierarchy) {
  const levels = denseLevels(hierarchy);
  expect(levels.length).toBeGreaterThan(2);
  expect(levels[0].A).toEqual(toDense(A));
  for (const [depth, { A, P, R }] of levels.slice(0, -1).entries())
    expect(relativeError(levels[depth + 1].A.flat(), product(R, product(A, P)).flat())).toBeLessThan(1e-13);
}

const withIdentityRows = (A) => mapValues(A, (value, i, j) => (i % 7 === 0 ? Number(i === j) : value));

describe.each(COARSENINGS)('by %s', (coarsening) => {
  const grid = poisson2d(14).A;

  test.each([
    ['Poisson', grid, 1],
    ['Poisson on subdomains', grid, 4],
    ['huge entries', mapValues(grid, (value) => 1e20 * value), 1],
    ['convection', convdiff2d(14).A, 1],
    ['blocks', truss(10).A, 1],
  ])('each coarse matrix of %s is R A P', async (_name, A, partitions) => {
    expectGalerkin(A, await hierarchyOf(A, { coarsening }, { partitions }));
  });

  test.each([
    { cycle: 'V', smoother: 'chebyshev' },
    { cycle: 'V', smoother: 'gauss-seidel' },
    { cycle: 'V', smoother: { type: 'gauss-seidel', omega: 0.8, sweeps: 2 } },
    { cycle: 'V', smoother: { type: 'sor', direction: 'backward', omega: 1.2 }, preSweeps: 2, postSweeps: 2 },
    { cycle: 'V', smoother: 'ilu' },
    { cycle: 'V', smoother: { type: 'ilu', triangularSweeps: 2 } },
    { cycle: 'V', smoother: 'dilu' },
    { cycle: 'V', smoother: 'spai0' },
    { cycle: 'W', smoother: 'sor' },
    { cycle: 'W', smoother: 'ssor', gamma: 3 },
    { cycle: 'additive', smoother: 'gauss-seidel' },
  ])('%j is symmetric and positive', (options) =>
    withPreconditioner(grid, amg({ coarsening, ...options }), { backend }, async (M) => {
      const [u, v] = [1, 2].map((seed) => randomVector(grid.rows, seed));
      const [Mu, Mv] = [await M.apply(u), await M.apply(v)];
      expect(Math.abs(dot(Mu, v) - dot(u, Mv))).toBeLessThan(1e-13 * norm(Mu) * norm(v));
      expect(dot(Mu, u)).toBeGreaterThan(0);
    }),
  );

  test('an update keeps the aggregates, and renews every matrix, smoother and solver', () => {
    const options = amg({ coarsening, smoother: { type: 'jacobi', omega: 0.7 } });
    const anisotropic = mapValues(grid, (value, i, j) =>
      i === j ? 2.02 + i / 1e3 : Math.abs(i - j) === 1 ? value : value / 100,
    );
    return withPreconditioner(grid, options, { backend }, async (M) => {
      const aggregatesOf = ({ levels }) => levels.map(({ aggregates }) => aggregates);
      const before = aggregatesOf(M.hierarchy());
      await M.update(anisotropic);
      expect(aggregatesOf(M.hierarchy())).toEqual(before);
      expect(aggregatesOf(await hierarchyOf(anisotropic, options))).not.toEqual(before);
      expectGalerkin(anisotropic, M.hierarchy());
      const d = randomVector(grid.rows, 1);
      const cycle = denseCycle(denseLevels(M.hierarchy()), options, coarsening === 'aggregation' ? 1.6 : 1);
      expect(relativeError(await M.apply(d), cycle(d))).toBeLessThan(1e-12);
    });
  });

  test.each([
    ['symmetric only to f32', mapValues(grid, (value, i, j) => (j < i ? value * (1 + 1e-7) : value))],
    ['symmetric but for its identity rows', withIdentityRows(grid)],
    ['in blocks, with identity rows in some', withIdentityRows(truss(10).A)],
  ])('an update gives the Galerkin products of a matrix that is %s', (_name, A) => {
    const next = mapValues(A, (value, i, j) => (i === j && i % 7 !== 0 ? value + i / 1e3 : value));
    return withPreconditioner(A, amg({ coarsening }), { backend }, async (M) => {
      await M.update(next);
      expectGalerkin(next, M.hierarchy());
    });
  });

  test('an update equals a rebuild that finds the same aggregates', async () => {
    const A = chain(100);
    const next = mapValues(A, (value, i, j) => (i === j ? 4 * value + i / 1e3 : 4 * value));
    const [options, d] = [amg({ coarsening, maxLevels: 2, smoother: 'ilu' }), randomVector(100, 1)];
    await withPreconditioner(A, options, { backend }, async (M) => {
      await M.update(next);
      expect(relativeError(await M.apply(d), await applied(next, options, d, { backend }))).toBeLessThan(1e-12);
    });
  });

  test.each([
    ['has no couplings', mapValues(chain(5000), (_value, i, j) => (i === j ? 1 + i : 0)), {}],
    ['has only positive couplings', mapValues(chain(5000), (value, i, j) => (i === j ? 3 : -value)), {}],
    ['shrinks too slowly', poisson2d(40).A, { minCoarsenRate: 100 }],
    ['may have one level', poisson2d(40).A, { maxLevels: 1 }],
  ])('a matrix that %s is solved in bounded memory', async (_name, A, options) => {
    expect((await hierarchyOf(A, { coarsening, ...options })).operatorComplexity).toBeLessThan(2);
    expect(await iterations(A, randomVector(A.rows, 1), 'cg', { coarsening, ...options })).toBeLessThan(100);
  });
});

describe('hierarchy()', () => {
  test('gives aggregates, counts and complexities that agree with its matrices', async () => {
    const { levels, ...whole } = await hierarchyOf(poisson2d(16).A, { coarsening: 'aggregation' });
    expect(levels.map(({ matrix }) => matrix.rows)).toEqual([256, 64, 16, 4]);
    for (const { prolongation, aggregates, counts } of levels.slice(0, -1)) {
      expect(entriesOf(prolongation)).toEqual([...aggregates].map((aggregate, i) => [i, aggregate, 1]));
      expect(counts).toEqual({ isolated: 0, single: 0, skipped: 0 });
    }
    expect(whole).toEqual({
      coarsestAggregates: levels[0].aggregates.map((a) => levels[2].aggregates[levels[1].aggregates[a]]),
      operatorComplexity: levels.reduce((sum, { matrix }) => sum + matrix.nnz, 0) / levels[0].matrix.nnz,
      gridComplexity: 340 / 256,
      coarseSolverIsDirect: true,
    });
  });

  test('counts the rows that are left off the coarse level, and knows an iterative coarse solver', async () => {
    const A = sideBySide([
      chain(40),
      fromEntries(
        3,
        upTo(3).map((i) => [i, i, 1]),
      ),
    ]);
    const { levels, coarsestAggregates, coarseSolverIsDirect } = await hierarchyOf(A, { coarseSolver: 'krylov' });
    expect(levels[0].counts).toMatchObject({ isolated: 3, skipped: 3 });
    expect(upTo(43).filter((i) => coarsestAggregates[i] === -1)).toEqual([40, 41, 42]);
    expect(coarseSolverIsDirect).toBe(false);
  });

  test('obeys maxLevels and coarsenTarget', async () => {
    const sizes = async (options) =>
      (await hierarchyOf(poisson2d(16).A, { coarsening: 'aggregation', ...options })).levels.map(
        ({ matrix }) => matrix.rows,
      );
    expect(await sizes({ maxLevels: 2 })).toEqual([256, 64]);
    expect(await sizes({ coarsenTarget: 16 })).toEqual([256, 64, 16]);
  });
});

test('the K-cycle over plain aggregation takes as many iterations on a large grid as on a small one', async () => {
  const count = ({ A, b }) => iterations(A, b, 'fcg', { coarsening: 'aggregation', cycle: 'K', coarsenTarget: 100 });
  expect(await count(poisson2d(256))).toBeLessThanOrEqual((await count(poisson2d(32))) + 2);
});

describe('near-null vectors', () => {
  /** Each plane's rotation about the origin. */
  const rotations = (coordinates, dimension) =>
    upTo(dimension).flatMap((p) =>
      upTo(p).map((q) =>
        Array.from(coordinates, (_, k) => {
          const [axis, node] = [k % dimension, k - (k % dimension)];
          return axis === p ? coordinates[node + q] : axis === q ? -coordinates[node + p] : 0;
        }),
      ),
    );

  test('the rotation of a free truss is in the range of the prolongation', async () => {
    const { A: held, coordinates } = truss(9);
    const A = mapValues(held, (value, i, j) => (i === j && i % 18 < 2 ? value - 1 : value));
    const [rotation] = rotations(coordinates, 2);
    expect(norm(sparseTimes(A, rotation))).toBe(0);
    const missed = async (options) => {
      const P = toDense((await hierarchyOf(A, options)).levels[0].prolongation);
      const weights = denseSolve(product(transposed(P), P), times(transposed(P), rotation));
      return norm(plus(rotation, times(P, weights), -1)) / norm(rotation);
    };
    expect(await missed({ coordinates })).toBeLessThan(1e-10);
    const translations = [0, 1].map((axis) => upTo(A.rows).map((k) => Number(k % 2 === axis)));
    expect(await missed({ nearNullspace: translations })).toBeGreaterThan(1e-3);
  });

  test.each([
    [2, truss(40), 3],
    [3, elasticity3d(5), 6],
  ])(
    'coordinates in %iD act as the rigid-body modes, and save iterations',
    async (dimension, { A, coordinates }, modes) => {
      const b = randomVector(A.rows, 1);
      const translations = upTo(dimension).map((axis) => upTo(A.rows).map((k) => Number(k % dimension === axis)));
      const nearNullspace = [...translations, ...rotations(coordinates, dimension)];
      const count = await iterations(A, b, 'cg', { coordinates });
      expect(Math.abs((await iterations(A, b, 'cg', { nearNullspace })) - count)).toBeLessThanOrEqual(1);
      expect(count).toBeLessThan(0.7 * (await iterations(A, b, 'cg', { nearNullspace: translations })));
      const { levels } = await hierarchyOf(A, { coordinates });
      expect(levels.map(({ matrix }) => matrix.blockSize)).toEqual(
        levels.map((_, depth) => (depth ? modes : dimension)),
      );
    },
  );

  test('one vector undoes a scaling of the unknowns, even if it is given twice', async () => {
    const { A: plain, b } = poisson2d(40);
    const scales = randomVector(1600, 1).map((v) => 3 ** v);
    const A = mapValues(plain, (value, i, j) => value * (scales[i] * scales[j]));
    const mode = scales.map((scale) => 1 / scale);
    const unaided = await iterations(A, b, 'cg', { nearNullspace: [mode.map(() => 1)] });
    for (const nearNullspace of [[mode], [mode, mode]])
      expect(await iterations(A, b, 'cg', { nearNullspace })).toBeLessThan(0.7 * unaided);
  });
});

test.each([
  [{ coordinates: upTo(16) }, /blockSize 2 or 3/],
  [{ nearNullspace: [[1, 2]] }, /nearNullspace\[0\] has length 2/],
  [{ cycle: 'F', gamma: 2 }, /gamma/],
  [{ maxKrylovSteps: 2 }, /K-cycle/],
  [{ preSweeps: 0, postSweeps: 0 }, /both 0/],
])('%j is refused', (options, message) => expectRefusal(hierarchyOf(chain(16), options), 'invalid-option', message));

describe('smoothed aggregation of a nonsymmetric matrix', () => {
  const coarsening = 'smoothed-aggregation';

  test('restricts by summing over each aggregate, though it smooths the prolongation', async () => {
    const [{ aggregates, prolongation, restriction }] = (await hierarchyOf(convdiff2d(14).A, { coarsening })).levels;
    const sums = upTo(restriction.rows).map((coarse) => Array.from(aggregates, (own) => Number(own === coarse)));
    expect(toDense(restriction)).toEqual(sums);
    expect(relativeError(transposed(toDense(prolongation)).flat(), sums.flat())).toBeGreaterThan(0.1);
  });

  test('stays stable on the coarse levels of a recirculating flow', async () => {
    const { A, b } = convdiff2d(128);
    const result = await solve(A, b, { backend, method: 'gmres', preconditioner: { type: 'amg', coarsening } });
    expectSolved(result, A, b);
    expect(result.iterations).toBeLessThanOrEqual(30);
  });
});
