import { describe, expect, test } from 'vitest';
import { convdiff2d, poisson2d } from '../../src/gallery/index.js';
import { solve } from '../../src/index.js';
import { applied, expectApplication, TOLERANCES, withPreconditioner } from '../support/applying.js';
import { denseCycle, denseLevels } from '../support/cycles.js';
import { relativeError } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectSolved } from '../support/expectations.js';
import { randomVector } from '../support/random.js';
import { truss } from '../support/systems.js';

describe.each(BACKENDS)('on %s', (backend) => {
  const { A, b } = poisson2d(16);
  const d = randomVector(A.rows, 1);
  const plain = { type: 'amg', coarsening: 'aggregation', coarsenTarget: 4, smoother: { type: 'jacobi', omega: 0.7 } };

  test.each([
    { cycle: 'V', preSweeps: 2, postSweeps: 1 },
    { cycle: 'V', preSweeps: 0, postSweeps: 2 },
    { cycle: 'V', preSweeps: 1, postSweeps: 0 },
    { cycle: 'W' },
    { cycle: 'W', gamma: 3 },
    { cycle: 'F' },
    { cycle: 'additive' },
    { cycle: 'K' },
    { cycle: 'K', maxKrylovSteps: 2, minDefectReduction: 0 },
    { cycle: 'K', minDefectReduction: 0.9 },
  ])('%j follows its definition', (cycle) =>
    withPreconditioner(A, { ...plain, ...cycle }, { backend }, async (M) => {
      const levels = denseLevels(M.hierarchy());
      expect(levels).toHaveLength(4);
      const expected = denseCycle(levels, { ...plain, ...cycle }, 1.6)(d);
      expect(relativeError(await M.apply(d), expected)).toBeLessThan(TOLERANCES[backend]);
    }),
  );

  test('an iterative coarse solver that is run to the end equals the direct one', async () => {
    const twoLevels = { ...plain, maxLevels: 3 };
    const coarseSolver = { type: 'krylov', maxIterations: 16, rtol: 0 };
    const expected = await applied(A, twoLevels, d, { backend: 'cpu' });
    await expectApplication(A, { ...twoLevels, coarseSolver }, d, { backend }, expected, 10);
  });

  const frame = truss(12);
  test.each([
    ['the K-cycle', { A, b }, 'fcg', { coarsening: 'aggregation', cycle: 'K' }, 12],
    ['the K-cycle on convection', convdiff2d(24), 'fgmres', { coarsening: 'aggregation', cycle: 'K' }, 20],
    ['classical coarsening', { A, b }, 'cg', { coarsening: 'classical', smoother: 'gauss-seidel' }, 12],
    ['rigid-body modes in 2D', { ...frame, b: randomVector(288, 2) }, 'cg', { coordinates: frame.coordinates }, 20],
  ])('%s solves in few iterations', async (_name, { A, b }, method, options, most) => {
    const result = await solve(A, b, {
      backend,
      method,
      preconditioner: { type: 'amg', coarsenTarget: 20, ...options },
    });
    expectSolved(result, A, b);
    expect(result.iterations).toBeLessThanOrEqual(most);
  });
});
