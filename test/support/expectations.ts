import { expect } from 'vitest';
import { VcycleError } from '../../src/index.js';
import { trueResidual } from './dense.js';

/** The solve converged with no fallback, by the test's own residual, which is also the one that it reported. */
export function expectSolved(result, A, b, rtol = 1e-8) {
  expect(result.status, result.message).toBe('converged');
  expect(result.converged).toBe(true);
  expect(result.stats.fallbacks).toEqual([]);
  const residual = trueResidual(A, result.x, b);
  expect(residual).toBeLessThanOrEqual(rtol);
  expect(Math.abs(result.residual - residual)).toBeLessThanOrEqual(0.25 * rtol);
}

export async function expectRefusal(promise, code, message = /./) {
  const error = await promise.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(VcycleError);
  expect(error.code, error.message).toBe(code);
  expect(error.message).toMatch(message);
}

/** Whatever the way there. */
export function expectConverged({ converged, x }, A, b) {
  expect(converged).toBe(true);
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
}
