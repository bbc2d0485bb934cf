// How 'auto' changes its mind, what it remembers, and what it advises.
import { describe, expect, test } from 'vitest';
import { rubber } from '../../bench/cases/solids.js';
import { poisson2d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { BACKENDS } from '../support/devices.js';
import { expectConverged } from '../support/expectations.js';
import { mapValues, systemOf } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

const helmholtz = (shift) => mapValues(poisson2d(40).A, (value, i, j) => (i === j ? value - shift : value));

describe.each(BACKENDS)('on %s', (backend) => {
  const A = helmholtz(0.9);
  const [b, otherB] = [1, 2].map((seed) => randomVector(A.rows, seed));

  test('an indefinite matrix that looks definite moves to factors, and later solves begin there', async () => {
    using solver = await createSolver(A, { backend });
    const first = await solver.solve(b);
    expectConverged(first, A, b);
    expect(first.iterations).toBeLessThan(200);
    expect(first.stats).toMatchObject({ backend, preconditioner: 'direct' });
    expect(first.stats.fallbacks.at(-1)).toMatch(/after \d+ iterations.*sparse LDL/);
    expect((await solve(A, b, { backend })).x).toEqual(first.x);

    const second = await solver.solve(otherB);
    expectConverged(second, A, otherB);
    expect(second.stats).toMatchObject({ preconditioner: 'direct', fallbacks: [] });
    expect(second.iterations).toBeLessThanOrEqual(6);
    expect(solver.describe().notes.join()).toMatch(/Solves begin with cg and sparse LDL/);
  });

  test('update keeps the fallback that was needed, and rebuild starts afresh', async () => {
    using solver = await createSolver(A, { backend });
    await solver.solve(b);
    const next = helmholtz(0.8);
    await solver.update(next);
    const updated = await solver.solve(b);
    expectConverged(updated, next, b);
    expect(updated.stats).toMatchObject({ preconditioner: 'direct', fallbacks: [] });
    await solver.rebuild(helmholtz(0));
    expect((await solver.solve(b)).stats).toMatchObject({ preconditioner: 'amg', fallbacks: [] });
  });

  test('a solve that was cut short leaves every choice open to the next', async () => {
    using solver = await createSolver(A, { backend });
    expect((await solver.solve(b, { maxIterations: 5 })).status).toBe('max-iterations');
    expectConverged(await solver.solve(b), A, b);
  });

  test.runIf(backend === 'cpu').each([{ rtol: 1e-18 }, { maxIterations: 60, rtol: 1e-18 }])(
    'an easy solve, and then one that fails with %o, leave the factors to the next',
    async (options) => {
      using solver = await createSolver(A, { backend });
      expect((await solver.solve(b, { rtol: 0.99 })).stats.preconditioner).toBe('amg');
      expect((await solver.solve(b, options)).converged).toBe(false);
      expectConverged(await solver.solve(otherB, { maxIterations: 200 }), A, otherB);
    },
  );

  test('a zero b proves nothing, so update still keeps the fallback that was needed', async () => {
    using solver = await createSolver(A, { backend });
    await solver.solve(new Float64Array(A.rows));
    await solver.solve(b);
    await solver.update(helmholtz(0.8));
    expect((await solver.solve(b)).stats).toMatchObject({ preconditioner: 'direct', fallbacks: [] });
  });

  test.runIf(backend === 'cpu')('one hard set of values does not hold the solver to factors for good', async () => {
    using solver = await createSolver(A, { backend });
    await solver.solve(b);
    const used: string[] = [];
    for (let step = 0; step < 10; step++) {
      await solver.update(helmholtz(0));
      used.push((await solver.solve(b)).stats.preconditioner);
    }
    expect(used).toEqual([...Array(8).fill('direct'), 'amg', 'amg']);
  });

  test.runIf(backend === 'cpu')(
    'factorize is not named once factors have failed, though that is forgotten',
    async () => {
      const sizes = randomVector(A.rows, 3);
      const uneven = mapValues(poisson2d(40).A, (value, i) => value * 10 ** (10 * sizes[i]));
      const { converged, message, stats } = await solve(uneven, b, { backend });
      expect(converged).toBe(false);
      expect(stats.fallbacks.join()).toMatch(/with sparse \S+ ended as/);
      expect(message).not.toMatch(/factorize/);
    },
  );

  test('a failure names cures, but not one that it has tried', async () => {
    const solid = systemOf(rubber(5), 3);
    const options = { backend, maxIterations: 3, preconditioner: 'amg' };
    expect((await solve(solid.A, solid.b, options)).message).toMatch(/option coordinates.*'auto'.*factorize/);
    const preconditioner = { type: 'amg', coordinates: rubber(5).coordinates };
    expect((await solve(solid.A, solid.b, { ...options, preconditioner })).message).not.toMatch(/coordinates/);
    expect((await solve(systemOf(rubber(5)).A, solid.b, options)).message).toMatch(/blockSize/);
    const penalised = mapValues(poisson2d(40).A, (value, i, j) => (i === j && i < 40 ? 1e10 : value));
    expect((await solve(penalised, b, { ...options, maxIterations: 1 })).message).toMatch(/option fixed/);
    const direct = await solve(A, b, { backend, preconditioner: 'direct', maxIterations: 0 });
    expect(direct.message).not.toMatch(/factorize/);
  });
});
