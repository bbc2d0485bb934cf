// Devices whose compilers break what WGSL leaves open. The shaders are real, with one line changed as such a compiler would.
import { expect, test } from 'vitest';
import { inverseUnit, unit } from '../../src/backend/expression.js';
import { scalar } from '../../src/backend/operands.js';
import { poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver } from '../../src/index.js';
import { relativeError } from '../support/dense.js';
import { BACKENDS, backendNamed, modestDevice, webGpuBackend } from '../support/devices.js';
import { expectSolved } from '../support/expectations.js';
import { run } from '../support/kernels.js';
import { edge, fromEntries } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { upTo } from '../support/systems.js';

const { A, b } = poisson2d(12);
const SSOR = { type: 'ssor', ordering: 'natural' };

async function deviceThatCompiles(change) {
  const device = await modestDevice();
  const compile = device.createShaderModule.bind(device);
  device.createShaderModule = (module) => compile({ ...module, code: change(module.code) });
  return device;
}

test('a sound device passes', async () => {
  expect((await webGpuBackend(await modestDevice())).notes).toEqual([]);
});

test('a compiler that folds finite() to true is noticed, and solves go on', async () => {
  const device = await deviceThatCompiles((code) => code.replace(/return .*0x7f800000u;/, 'return true;'));
  using solver = await createSolver(A, { device, preconditioner: 'jacobi' });
  expect(solver.describe().notes).toEqual([expect.stringMatching(/infinities and NaNs/)]);
  expectSolved(await solver.solve(b), A, b);
});

test('where a serial sweep goes wrong, sweeps do without barriers and are still right', async () => {
  const device = await deviceThatCompiles((code) => code.replace('storageBarrier();', 'if (n > 1u) { break; }'));
  using M = await createPreconditioner(A, SSOR, { device });
  using twin = await createPreconditioner(A, SSOR, { backend: 'cpu' });
  expect(M.describe().notes).toEqual([expect.stringMatching(/Barriers/)]);
  expect(relativeError(await M.apply(b), await twin.apply(b))).toBeLessThan(1e-5);
});

// No software adapter shows this race, so the shader that was run is read as well.
test("a row that lanes share is written only after a storage barrier has ordered the lanes' reads", async () => {
  const codes = [];
  const device = await deviceThatCompiles((code) => codes.push(code) && code);
  const dense = fromEntries(
    40,
    upTo(40).flatMap((i) => [[i, i, 1], ...upTo(i).flatMap((j) => edge(i, j))]),
  );
  const d = randomVector(40, 1);
  using M = await createPreconditioner(dense, SSOR, { device });
  using twin = await createPreconditioner(dense, SSOR, { backend: 'cpu' });
  expect(relativeError(await M.apply(d), await twin.apply(d))).toBeLessThan(1e-5);
  const sharedSweeps = codes.filter((code) => code.includes('parts[lane]') && code.includes('= out[j[v]'));
  expect(sharedSweeps.length).toBeGreaterThan(0);
  for (const code of sharedSweeps) expect(code).toMatch(/= multiply\(share\).*storageBarrier\(\).*\+= finish\(/s);
});

test.each(BACKENDS)('on %s the inverse of a unit is exact over the whole range of f32', async (name) => {
  const sizes = [1.5 * 2 ** -126, 3e-20, 0.75, 1, 5, 1e20, 1.5 * 2 ** 126];
  const [given, zero] = [sizes.map(() => scalar('size')), scalar('zero')];
  const result = await run(
    await backendNamed(name),
    (ops) => [...given.map((size) => unit(size)), zero].map((value) => ops.let('inverse', inverseUnit(value))),
    given.map((size, k) => [size, sizes[k]]),
  );
  expect(Object.values(result)).toEqual([...sizes.map((size) => 2 ** Math.floor(Math.log2(size))), 0]);
});
