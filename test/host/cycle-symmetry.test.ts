import { expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver } from '../../src/index.js';
import { dot } from '../support/dense.js';

test.each(['V', 'W', 'F', 'additive'] as const)(
  'describe() calls the %s-cycle symmetric only if it is',
  async (cycle) => {
    const { A } = poisson2d(32);
    const preconditioner = { type: 'amg', coarsening: 'aggregation', coarsenTarget: 4, cycle } as const;
    const [u, v] = [1, 2].map((k) => Float64Array.from({ length: A.rows }, (_, i) => Math.sin(k * i * i)));
    const M = await createPreconditioner(A, preconditioner, { backend: 'cpu' });
    const isSymmetric = Math.abs(dot(u, await M.apply(v)) / dot(v, await M.apply(u)) - 1) < 1e-11;
    expect(isSymmetric).toBe(cycle !== 'F');

    const solver = await createSolver(A, { backend: 'cpu', preconditioner });
    expect(/preconditioner are symmetric/.test(String(solver.describe()))).toBe(isSymmetric);
  },
);
