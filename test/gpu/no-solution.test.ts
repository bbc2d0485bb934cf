import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { dot, norm, sparseTimes } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { entriesOf, floatingGrid, fromEntries, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { lattice } from '../support/solids.js';
import { upTo } from '../support/systems.js';

const m = 40;
const grid = floatingGrid(m, () => 1);
const volumes = randomVector(m * m, 1).map((t) => 4 ** t);
const perVolume = mapValues(grid, (value, i) => value / volumes[i]);

/** Diffusion with a drift that turns: its rows sum to zero, and no scaling of them makes it symmetric. */
const drift = randomVector(4 * m * m, 2);
const swirling = fromEntries(
  m * m,
  entriesOf(grid)
    .filter(([i, j]) => i !== j)
    .flatMap(([i, j], k) => [
      [i, j, -(2 + drift[k])],
      [i, i, 2 + drift[k]],
    ]),
);
const conserving = fromEntries(
  m * m,
  entriesOf(swirling).map(([i, j, value]) => [j, i, value]),
);
const transposeOf = (A) =>
  fromEntries(
    A.rows,
    entriesOf(A).map(([i, j, value]) => [j, i, value]),
  );

describe.each(BACKENDS)('on %s', (backend) => {
  test.each([
    ['rows divided by volumes', perVolume, 25],
    ['columns that sum to zero', conserving, 40],
    ['a drift that turns', swirling, 200],
  ])('with %s, x is the least-squares solution', async (_name, A, iterations) => {
    const b = randomVector(m * m, 3).map((t) => t + 0.3);
    const result = await solve(A, b, { backend });
    expect(result).toMatchObject({ status: 'inconsistent', message: expect.stringMatching(/least-squares/) });
    expect(result.iterations).toBeLessThanOrEqual(iterations);
    const r = sparseTimes(A, result.x).map((entry, i) => b[i] - entry);
    expect(norm(sparseTimes(transposeOf(A), r))).toBeLessThanOrEqual(1e-6 * norm(b));
  });

  test('an offset of 1e-6 is projected away and reported', async () => {
    const inRange = sparseTimes(perVolume, randomVector(m * m, 4));
    const b = inRange.map((entry) => entry + 1e-6);
    const outside = Math.abs(dot([...volumes], b)) / norm(volumes) / norm(b);
    const result = await solve(perVolume, b, { backend });
    expect(result).toMatchObject({ status: 'inconsistent', message: expect.stringMatching(/f32 rounding/) });
    expect(result.residual / outside).toBeCloseTo(1, 2);
    const looser = await solve(perVolume, b, { backend, rtol: 1e-5 });
    expect(looser).toMatchObject({ converged: true, message: expect.stringMatching(/projected away/) });
  });

  const { matrix, unknowns } = lattice([9, 9, 9]);
  const LOADS = {
    'its weight': unknowns.map(({ axis }) => (axis === 2 ? -1 : 0)),
    'a torque': unknowns.map(({ at, axis }) => (axis === 0 ? at[1] - 4 : 0)),
  };

  test.each([
    ['its weight', 3],
    ['its weight', 1],
    ['a torque', 3],
  ])('nothing holds a body against %s, in blocks of %i', async (load, blockSize) => {
    const A = matrix(blockSize);
    const twin = await solve(A, sparseTimes(A, randomVector(A.rows, 5)), { backend });
    expect(twin.converged).toBe(true);
    const result = await solve(A, LOADS[load], { backend });
    expect(result).toMatchObject({ status: 'inconsistent', message: expect.stringMatching(/nothing holds the body/) });
    expect(result.iterations).toBeLessThan(48);
    // In f32 the null vector may take a second attempt to show.
    expect(result.stats.fallbacks.length).toBeLessThanOrEqual(backend === 'cpu' ? 0 : 1);
    const fixed = upTo(A.rows).filter((k) => unknowns[k].at[2] === 0);
    expect((await solve(A, LOADS[load], { backend, fixed })).converged).toBe(true);
  });
});
