// A device that is lost or out of memory. The shaders are real; only the adapter's word on what it is gets changed.
import { expect, test } from 'vitest';
import { setAdapterProvider } from '../../src/backend/webgpu/provider.js';
import { poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver, solve } from '../../src/index.js';
import { bufferOf, solveEncoded, submit } from '../support/buffers.js';
import { trueResidual } from '../support/dense.js';
import { modestDevice, watchDevice } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { edge, fromEntries, mapValues } from '../support/matrices.js';

const { A, b } = poisson2d(160);
const HARDWARE = { description: 'passed off as hardware', isFallbackAdapter: false };

let shared: GPUDevice;
setAdapterProvider(async () => ({
  info: HARDWARE,
  limits: {},
  async requestDevice() {
    shared = Object.defineProperty(await modestDevice(), 'adapterInfo', { value: HARDWARE });
    return shared;
  },
}));

/** From now on the device reports, in the scope for it, that memory has run out. Returns the way back. */
function exhaust(device) {
  const { pushErrorScope, popErrorScope } = device;
  const filters = [];
  device.pushErrorScope = (filter) => filters.push(filter) && pushErrorScope.call(device, filter);
  device.popErrorScope = async () => {
    const [filter, error] = [filters.pop(), popErrorScope.call(device)];
    return filter === 'out-of-memory' ? { message: 'no room' } : error;
  };
  return () => Object.assign(device, { pushErrorScope, popErrorScope });
}

function gridLaplacian(width, length) {
  const entries = [];
  for (let i = 0; i < width * length; i++) {
    entries.push([i, i, 0.01]);
    if (i % width > 0) entries.push(...edge(i, i - 1));
    if (i >= width) entries.push(...edge(i, i - width));
  }
  return fromEntries(width * length, entries);
}

const losing = ({ phase }) => phase === 'solve' && shared.destroy();

function expectFinishedOnCpu({ x, stats }, cause) {
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
  expect(stats.backend).toBe('cpu');
  expect(stats.fallbacks.join()).toMatch(cause);
}

test("'auto' compiles no shaders for one middling solve, unless it has compiled some before", async () => {
  expect((await solve(A, b)).stats.backend).toBe('cpu');
  (await createSolver(A)).destroy();
  expect((await solve(A, b)).stats.backend).toBe('webgpu');
});

test("'auto' keeps a preconditioner whose rows wait for each other on the CPU", async () => {
  const channel = gridLaplacian(8, 4000);
  using deep = await createSolver(channel, { preconditioner: { type: 'ssor', ordering: 'natural' } });
  expect(deep.describe()).toMatchObject({
    backend: 'cpu',
    reasons: { backend: expect.stringMatching(/one after another/) },
  });
  using shallow = await createSolver(channel, { preconditioner: 'jacobi' });
  expect(shallow.describe().backend).toBe('webgpu');
});

test("'auto' keeps a direct solve in f64, so that entries of 1e-80 are right", async () => {
  const heat = mapValues(A, (value, i, j) => (i === j ? value + 1 : value));
  using solver = await createSolver(heat, { preconditioner: 'direct' });
  const { x, stats } = await solver.solve(new Float64Array(heat.rows).fill(1, 0, 1));
  expect(stats.backend).toBe('cpu');
  expect(x.at(-1)).toBeLessThan(1e-80);
  expect((5 * x.at(-1)) / (x.at(-2) + x.at(-161))).toBeCloseTo(1, 10);
});

test("'auto' takes a hardware adapter for a large system only, and finishes on the CPU when it is lost", async () => {
  const small = poisson2d(20);
  expect((await solve(small.A, small.b)).stats.backend).toBe('cpu');
  using solver = await createSolver(A);
  using M = await createPreconditioner(A, 'jacobi');
  expect((await solver.solve(b)).stats.backend).toBe('webgpu');
  expectFinishedOnCpu(await solver.solve(b, { onProgress: losing }), /lost/);
  expectFinishedOnCpu(await solver.solve(b), /lost/);
  expect(await M.apply(b)).toEqual(b.map((v) => v / 4));
});

test("backend: 'webgpu' rejects when its device is lost in mid-solve, and a new solver then works", async () => {
  await expectRefusal(solve(A, b, { backend: 'webgpu', onProgress: losing }), 'device-lost');
  expectSolved(await solve(A, b, { backend: 'webgpu' }), A, b);
});

test("running out of memory is an error that frees all, or for 'auto' a move to the CPU", async () => {
  (await createSolver(A)).destroy();
  const watch = watchDevice(shared);
  const restore = exhaust(shared);
  await expectRefusal(solve(A, b, { backend: 'webgpu' }), 'out-of-memory', /no room/);
  expectFinishedOnCpu(await solve(A, b), /out of memory/);
  expect(watch.liveBuffers()).toBe(0);
  restore();
});

test('memory that runs out in the first encodeUpdate is an error from then on', async () => {
  const device = await modestDevice();
  const small = poisson2d(20);
  using solver = await createSolver(small.A, { device });
  expect((await solveEncoded(device, solver, small.b, { rtol: 1e-3 })).converged).toBe(true);
  const values = bufferOf(device, small.A.toCsr().values);
  const restore = exhaust(device);
  submit(device, (encoder) => solver.encodeUpdate(encoder, values));
  restore();
  const frame = async () => solver.encodeUpdate(device.createCommandEncoder(), values);
  for (const call of [() => solver.readStatus(), frame, () => solver.solve(small.b), () => solver.update(small.A)])
    await expectRefusal(call(), 'out-of-memory', /no room/);
});

test('a validation error is reported, and never an x of zeros', async () => {
  const device = await modestDevice();
  const create = device.createBuffer.bind(device);
  const small = poisson2d(20);
  await solve(small.A, small.b, { device });
  device.createBuffer = (buffer) =>
    create(buffer.label.includes('matrix') ? { ...buffer, usage: GPUBufferUsage.COPY_DST } : buffer);
  await expectRefusal(solve(small.A, small.b, { device }), 'device-error');
});

test('live buffers stay flat over 1,000 solves, and return to zero after 100 solvers', async () => {
  const device = await modestDevice();
  const watch = watchDevice(device);
  const tiny = poisson2d(4);
  const solver = await createSolver(tiny.A, { device, rtol: 1e-3, maxIterations: 1 });
  await solver.solve(tiny.b);
  const held = watch.liveBuffers();
  for (let round = 0; round < 1000; round++) expect((await solver.solve(tiny.b)).converged).toBe(true);
  expect(watch.liveBuffers()).toBe(held);
  solver.destroy();
  for (let round = 0; round < 100; round++) (await createSolver(tiny.A, { device })).destroy();
  expect(watch.liveBuffers()).toBe(0);
});
