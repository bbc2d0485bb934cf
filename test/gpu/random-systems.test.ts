// A slice of the seeds. VITE_SEEDS=2000 npm test -- random-systems takes them all, on both back ends.
import { describe, expect, test } from 'vitest';
import { solve, VcycleError } from '../../src/index.js';
import { equilibratedSolve, exactResidual, relativeError } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { randomSystem } from '../support/random-systems.js';

/** Each system compiles shaders of its own, which is what takes the time. */
const SLICES = { cpu: 200, webgpu: 12 };
const [DENSE_ROWS, WELL_CONDITIONED] = [70, 100];
const REFUSALS = ['invalid-option', 'invalid-vector', 'unsuitable-matrix'];

describe.each(BACKENDS)('on %s', (backend) => {
  const seeds = Array.from({ length: Number(import.meta.env.VITE_SEEDS ?? SLICES[backend]) }, (_, k) => k + 1);

  test.each(seeds)('system %i is solved, or said not to be', async (seed) => {
    const { A, b, options } = randomSystem(seed);
    const result = await solve(A, b, { ...options, backend }).catch((error) => {
      if (!(error instanceof VcycleError)) throw error;
      expect(REFUSALS, error.message).toContain(error.code);
    });
    if (!result) return;
    expect(result.x.every(Number.isFinite)).toBe(true);
    expect(result.iterations).toBeLessThanOrEqual(options.maxIterations);
    expect(result.converged).toBe(result.status === 'converged');
    if (result.converged) expect(exactResidual(A, result.x, b)).toBeLessThanOrEqual(options.rtol ?? 1e-8);
    if (!result.converged || options.rtol > 1e-8 || A.rows > DENSE_ROWS) return;
    const { x, condition } = equilibratedSolve(A, b);
    if (!(condition <= WELL_CONDITIONED)) return;
    // A weak method, or too few iterations, may stop short if it says so. With no options there is no excuse.
    const isAuto = Object.keys(options).length === 1 && options.maxIterations === 1000;
    if (isAuto || !/answer is weak/.test(result.message)) expect(relativeError(result.x, x)).toBeLessThanOrEqual(1e-6);
  });
});
