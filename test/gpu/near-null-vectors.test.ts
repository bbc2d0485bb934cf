import { describe, expect, test } from 'vitest';
import { elasticity3d, poisson2d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { sparseTimes } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectSolved } from '../support/expectations.js';
import { entriesOf, floatingGrid, fromEntries, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { meshedSolid } from '../support/solids.js';

const RTOL = 1e-6;
const rhsOf = (A) => sparseTimes(A, randomVector(A.rows, 3));
const scaledBy = (A, factors) => mapValues(A, (value, i, j) => value * (factors[i] * factors[j]));
const scaledAtRandom = (A, seed = 1) =>
  scaledBy(
    A,
    randomVector(A.rows, seed).map((t) => 30 ** t),
  );

function withUnitDiagonal(A) {
  const factors = [];
  for (const [i, j, value] of entriesOf(A)) if (i === j) factors[i] = value ** -0.5;
  return scaledBy(A, factors);
}

/** A scalar matrix times a block, plus `own` on the diagonal. */
function inBlocks(A, block, own = block.map(() => 0)) {
  const size = Math.sqrt(block.length);
  const entries = entriesOf(A).flatMap(([i, j, value]) =>
    block.map((entry, e) => [
      i * size + Math.floor(e / size),
      j * size + (e % size),
      value * entry + (i === j ? own[e] : 0),
    ]),
  );
  return fromEntries(size * A.rows, entries, size);
}

const grid = poisson2d(48).A;
const conductivity = randomVector(4099, 2).map((t) => 10 ** t);
const network = floatingGrid(48, (i, j) => conductivity[(i + 7 * j) % 4099]);

describe.each(BACKENDS)('near-null vectors on %s', (backend) => {
  const options = { backend, preconditioner: 'amg', rtol: RTOL };

  async function iterationsOf(A, own = {}) {
    const b = rhsOf(A);
    const result = await solve(A, b, { ...options, ...own });
    expectSolved(result, A, b, RTOL);
    return result.iterations;
  }

  /** How many unknowns an aggregate of the first level has. */
  async function modesOf(A) {
    const solver = await createSolver(A, options);
    const [fine, coarse] = solver.hierarchy().levels;
    solver.destroy();
    return coarse.matrix.rows / new Set(fine.aggregates.filter((aggregate) => aggregate >= 0)).size;
  }

  test.each([
    ['a grid scaled over three decades', grid, scaledAtRandom],
    ['a negative definite one', mapValues(grid, (value) => -value), scaledAtRandom],
    ['a heat step', mapValues(grid, (value, i, j) => (i === j && i > 1000 ? 3 : 1) * value), scaledAtRandom],
    ['a normalised graph Laplacian', network, withUnitDiagonal],
    ['a vector Laplacian', inBlocks(poisson2d(32).A, [1, 0, 0, 2]), scaledAtRandom],
  ])('%s takes about the iterations that it takes unscaled', async (_, A, scale) => {
    expect(await iterationsOf(scale(A))).toBeLessThanOrEqual((await iterationsOf(A)) + 5);
  });

  test('update follows a change of scaling', async () => {
    const solver = await createSolver(
      mapValues(grid, (value) => value),
      options,
    );
    for (const A of [scaledAtRandom(grid, 1), scaledAtRandom(grid, 2), grid]) {
      await solver.update(A.toCsr().values);
      const result = await solver.solve(rhsOf(A));
      expectSolved(result, A, rhsOf(A), RTOL);
      expect(result.iterations).toBeLessThanOrEqual(13);
    }
    solver.destroy();
  });

  const BEAM = [30, 4, 4];
  test.each([
    ['bricks', () => elasticity3d(4)],
    ['triangles', () => meshedSolid([80, 8])],
    ['tetrahedra', () => meshedSolid(BEAM)],
    ['two materials', () => meshedSolid(BEAM, { young: ([x]) => (x < 15 ? 1 : 100) })],
    ['a free body', () => meshedSolid(BEAM, { isHeld: () => false })],
    ['a plane of symmetry', () => meshedSolid([80, 8], { isHeld: ([x, y], d) => x === 0 || (y === 0 && d === 1) })],
  ])('a solid of %s does nearly as well without its coordinates', async (_, make) => {
    const { A, coordinates } = make();
    const given = await iterationsOf(A, { preconditioner: { type: 'amg', coordinates } });
    expect(await iterationsOf(A)).toBeLessThanOrEqual(given + 4);
    expect(await modesOf(A)).toBe(A.blockSize === 2 ? 3 : 6);
  });

  test('a solid keeps its rotations in an update, and in subdomains', async () => {
    const [before, after] = [1, 5].map((stiff) => meshedSolid([80, 8], { young: ([x]) => (x < 40 ? 1 : stiff) }).A);
    const solver = await createSolver(
      mapValues(before, (value) => value),
      { ...options, partitions: 3 },
    );
    await solver.update(after.toCsr().values);
    const result = await solver.solve(rhsOf(after));
    solver.destroy();
    expectSolved(result, after, rhsOf(after), RTOL);
    expect(result.iterations).toBeLessThanOrEqual((await iterationsOf(after)) + 4);
  });

  test('blocks that are no solid keep their constants', async () => {
    expect(await modesOf(inBlocks(grid, [2, 1, 1, 3]))).toBe(2);
    expect(await modesOf(mapValues(elasticity3d(3).A, (value, i, j) => (i === j ? 1.05 : 1) * value))).toBe(3);
  });

  test.each([
    ['stiff unknowns', [0, 0, 0, 0, 9, 0, 0, 0, 9], 1],
    ['a stiff difference of two unknowns', [9, -9, 0, -9, 9, 0, 0, 0, 0], 2],
  ])('blocks with %s leave them off the coarse levels', async (_, own, modes) => {
    const A = inBlocks(poisson2d(32).A, [1, 0, 0, 0, 1, 0, 0, 0, 1], own);
    expect(await modesOf(A)).toBe(modes);
    expect(await iterationsOf(A)).toBeLessThanOrEqual(12);
  });

  test('an update in which a stiff unknown turns soft takes it onto the coarse levels', async () => {
    const [before, after] = [9, 0].map((mass) => inBlocks(grid, [1, 0, 0, 1], [0, 0, 0, mass]));
    const solver = await createSolver(
      mapValues(before, (value) => value),
      options,
    );
    await solver.update(after.toCsr().values);
    const result = await solver.solve(rhsOf(after));
    solver.destroy();
    expectSolved(result, after, rhsOf(after), RTOL);
    expect(result.iterations).toBe(await iterationsOf(after));
  });
});
