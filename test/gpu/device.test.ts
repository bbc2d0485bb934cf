// What a solver does to a real device that the caller lends it.
import { describe, expect, onTestFinished, test } from 'vitest';
import { jump3d, neumann2d, poisson2d, poisson3d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver, solve } from '../../src/index.js';
import { breakDoubleSingle, lowerBindingLimit, modestDevice, watchDevice } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';

const small = poisson2d(24);

describe('with the lowest limits', async () => {
  const device = await modestDevice();
  const watch = watchDevice(device);

  test.each([
    ['poisson2d', () => poisson2d(256)],
    ['poisson3d', () => poisson3d(32)],
  ])(
    '%s keeps to its budgets of iterations, dispatches, read-backs and bytes, as its stats say',
    async (_name, problem) => {
      const { A, b } = problem();
      const solver = await createSolver(A, { device });
      onTestFinished(() => solver.destroy());
      watch.reset();
      const result = await solver.solve(b);
      const { dispatches, readbacks } = watch.counts;
      expectSolved(result, A, b);
      expect(result.stats).toMatchObject({ backend: 'webgpu', dispatches, readbacks, gpuBytes: watch.liveBytes() });
      expect(dispatches / result.iterations).toBeLessThanOrEqual(24);
      expect(readbacks).toBeLessThanOrEqual(4);
      // 70 f32 CSR products with A: values and columns, then row starts, x and y.
      expect(result.stats.bytesMoved).toBeLessThanOrEqual(70 * (8 * A.nnz + 12 * A.rows));
      expect(result.iterations).toBeLessThanOrEqual(16);
      expect(result.stats.bytesMoved).toBeGreaterThan(4 * A.nnz * result.iterations);
      expect(watch.errors).toEqual([]);
    },
  );

  test('buffers stay flat over solves and updates, and return to zero', async () => {
    const before = watch.liveBuffers();
    const solver = await createSolver(small.A, { device });
    await solver.solve(small.b);
    const held = watch.liveBuffers();
    for (let round = 0; round < 5; round++) {
      await solver.update(small.A);
      await solver.solve(small.b);
      await solver.solve(small.b);
    }
    expect(watch.liveBuffers()).toBe(held);
    solver.destroy();
    const M = await createPreconditioner(small.A, 'amg', { device });
    await M.update(small.A);
    await M.apply(small.b);
    M.destroy();
    await solve(small.A, small.b, { device });
    expect(watch.liveBuffers()).toBe(before);
  });

  test.each([0, 3, 10, 30])('destroy, %i microtasks into an update and a solve, leaks nothing', async (delay) => {
    const before = watch.liveBuffers();
    const solver = await createSolver(small.A, { device });
    const work = [solver.update(small.A), solver.solve(small.b)].map((task) => expectRefusal(task, 'destroyed'));
    for (let k = 0; k < delay; k++) await undefined;
    solver.destroy();
    await Promise.all(work);
    expect(watch.liveBuffers()).toBe(before);
    expect(watch.errors).toEqual([]);
  });
});

test('a matrix that is larger than a binding is solved in bands', async () => {
  const limit = 32768;
  const device = lowerBindingLimit(await modestDevice(), limit);
  const watch = watchDevice(device);
  const { A, b } = poisson2d(60);
  expect(4 * A.nnz).toBeGreaterThan(2 * limit);
  expectSolved(await solve(A, b, { device }), A, b);
  expect(watch.counts.largestBinding).toBeLessThanOrEqual(limit);
  device.destroy();
});

test('a lost device is an error, during a solve and after it', async () => {
  const device = await modestDevice();
  const solver = await createSolver(small.A, { device, preconditioner: 'none' });
  await expectRefusal(solver.solve(small.b, { onProgress: () => device.destroy() }), 'device-lost');
  await expectRefusal(solver.solve(small.b), 'device-lost');
  await expectRefusal(createSolver(small.A, { device }), 'device-lost');
  solver.destroy();
});

describe('where double-single does not work', async () => {
  const device = breakDoubleSingle(await modestDevice());

  test.each([
    ['poisson2d', () => poisson2d(96), 1e-10],
    ['neumann2d', () => neumann2d(96), 1e-8],
    ['jump3d', () => jump3d(24), 1e-6],
  ])('the self-test notices, and the host refines %s', async (_name, problem, rtol) => {
    const { A, b } = problem();
    const solver = await createSolver(A, { device, rtol });
    expect(solver.describe().notes.join()).toMatch(/self-test/);
    const result = await solver.solve(b);
    expectSolved(result, A, b, rtol);
    expect(result.stats.backend).toBe('webgpu');
    expect(result.iterations).toBeLessThanOrEqual(30);
    solver.destroy();
  });

  test("a tolerance beyond f64 is still 'stagnated', and a short solve keeps its progress", async () => {
    const { A, b } = jump3d(24);
    expect((await solve(A, b, { device, rtol: 1e-12 })).status).toBe('stagnated');
    const short = await solve(small.A, small.b, { device, maxIterations: 3 });
    expect(short).toMatchObject({ status: 'max-iterations', iterations: 3 });
    expect(short.residual).toBeLessThan(0.1);
  });
});
