import { expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { bufferOf, inF32, solveEncoded, submit } from '../support/buffers.js';
import { dot, relativeError, toDense } from '../support/dense.js';
import { modestDevice } from '../support/devices.js';
import { mapValues, randomDefinite } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

test("after encodeUpdate, l1-Jacobi divides by each row's sum of sizes, with the sign of its diagonal", async () => {
  const device = await modestDevice();
  const before = mapValues(randomDefinite(30, 4), (value) => -value);
  const after = mapValues(before, (value) => Math.fround(3 * value));
  const b = inF32(randomVector(30, 1));
  const preconditioner = { type: 'jacobi', l1: true };
  using solver = await createSolver(before, { device, preconditioner, method: 'richardson' });
  submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, after.toCsr().values)));
  const { x } = await solveEncoded(device, solver, b, { maxIterations: 1 });
  const expected = toDense(after).map((row, i) => -b[i] / dot(row, row.map(Math.sign)));
  expect(relativeError(x, expected)).toBeLessThan(1e-5);
});
