// Set-up in a worker.
import { describe, expect, onTestFinished, test } from 'vitest';
import { convdiff2d, elasticity3d, poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver, solve } from '../../src/index.js';
import { BACKENDS, modestDevice, watchDevice, webGpuBackend } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { mapValues } from '../support/matrices.js';

const { A, b } = poisson2d(40);
const heavier = (extra) => mapValues(A, (value, i, j) => (i === j ? value + extra : value));

/** Counts the workers that start, and those not yet told to end, until the end of the test. */
function watchWorkers() {
  const counts = { started: 0, live: 0 };
  function count(worker) {
    counts.started++;
    counts.live++;
    const terminate = worker.terminate.bind(worker);
    worker.terminate = () => {
      counts.live--;
      return terminate();
    };
  }
  if ('Worker' in globalThis) {
    replaceWorker(
      class extends Worker {
        constructor(...args) {
          super(...args);
          count(this);
        }
      },
    );
  } else {
    process.on('worker', count);
    onTestFinished(() => process.off('worker', count));
  }
  return counts;
}

function replaceWorker(replacement) {
  const original = Worker;
  globalThis.Worker = replacement;
  onTestFinished(() => Object.assign(globalThis, { Worker: original }));
}

describe.each(BACKENDS)('on %s', (backend) => {
  const elastic = elasticity3d(3);

  test.each([
    ['AMG', { A, b }, {}],
    ['AMG with rigid-body modes', elastic, { preconditioner: { type: 'amg', coordinates: elastic.coordinates } }],
    ['ILU in subdomains', convdiff2d(20), { preconditioner: 'ilu', partitions: 3 }],
    ['a sparse LU', convdiff2d(24), { preconditioner: 'direct' }],
  ])('%s gives the same x from a worker, after an update too', async (_name, problem, options) => {
    const workers = watchWorkers();
    const results = [];
    for (const worker of [false, true]) {
      using solver = await createSolver(problem.A, { backend, worker, ...options });
      const first = await solver.solve(problem.b);
      await solver.update(mapValues(problem.A, (value, i, j) => (i === j ? 1.1 * value : value)));
      expectSolved(first, problem.A, problem.b);
      results.push([first.x, (await solver.solve(problem.b)).x, solver.describe()]);
    }
    expect(results[1]).toEqual(results[0]);
    expect(workers).toEqual({ started: 2, live: 0 });
  });

  test('the old hierarchy solves during a rebuild, and the values given last win', async () => {
    using solver = await createSolver(A, { backend, worker: true });
    const rebuilt = solver.rebuild(heavier(1));
    expectSolved(await solver.solve(b), A, b);
    await rebuilt;
    expectSolved(await solver.solve(b), heavier(1), b);
    await Promise.all([solver.rebuild(heavier(2)), solver.update(heavier(3))]);
    expectSolved(await solver.solve(b), heavier(3), b);
    await Promise.all([solver.rebuild(heavier(4)), solver.update(heavier(5)), solver.rebuild(heavier(6))]);
    expectSolved(await solver.solve(b), heavier(6), b);
  });
});

test('progress names the steps of set-up, and then the iterations', async () => {
  const events = [];
  await solve(A, b, { backend: 'webgpu', worker: true, onProgress: (event) => events.push(event) });
  expect(events.map(({ phase }) => phase).join(' ')).toMatch(/^(setup ){4,}solve( solve)+$/);
  expect(events).toContainEqual({ phase: 'setup', step: 'coarsening level 0' });
});

test.each(['looking', 'coarsening', 'uploading'])('an abort while %s frees everything', async (step) => {
  const device = await modestDevice();
  const [watch, workers] = [watchDevice(device), watchWorkers()];
  for (const create of [createSolver, (matrix, options) => createPreconditioner(matrix, 'amg', options)]) {
    const controller = new AbortController();
    const onProgress = (progress) => progress.step.startsWith(step) && controller.abort();
    await expectRefusal(create(A, { device, worker: true, signal: controller.signal, onProgress }), 'aborted');
  }
  expect(workers.live).toBe(0);
  // The self-test is the device's, and no abort waits for it. It frees its own buffers as it ends.
  await webGpuBackend(device);
  expect(watch.liveBuffers()).toBe(0);
});

test('an abort while shaders compile or first run is heard too', async () => {
  const device = await modestDevice();
  await solve(A, b, { device });
  const watch = watchDevice(device);
  const controller = new AbortController();
  const create = device.createBuffer;
  device.createBuffer = (buffer) => {
    if (buffer.usage & GPUBufferUsage.MAP_READ) controller.abort();
    return create(buffer);
  };
  await expectRefusal(createSolver(A, { device, signal: controller.signal }), 'aborted');
  expect(watch.liveBuffers()).toBe(0);
});

test.each(['update', 'rebuild'])('destroying a solver during %s ends the worker at once', async (call) => {
  const device = await modestDevice();
  const [watch, workers] = [watchDevice(device), watchWorkers()];
  const solver = await createSolver(A, { device, worker: true });
  let steps = 0;
  const onProgress = () => ++steps && solver.destroy();
  await expectRefusal(solver[call](heavier(1), { onProgress }), 'destroyed');
  expect(steps).toBe(1);
  expect([watch.liveBuffers(), workers.live]).toEqual([0, 0]);
});

test("an error keeps its code across the threads, and the caller's own objects stay on theirs", async () => {
  const hollow = mapValues(A, (value, i, j) => (i === j && i === 5 ? 0 : value));
  await expectRefusal(createSolver(hollow, { worker: true, preconditioner: 'jacobi' }), 'unsuitable-matrix', /row 5/);
  await expectRefusal(
    createSolver(A, { worker: true, preconditioner: { apply: (d) => d } }),
    'invalid-option',
    /plain data/,
  );
});

test('where workers are forbidden, set-up stays on this thread unless one was asked for', async () => {
  replaceWorker(
    class {
      constructor() {
        throw new Error('forbidden');
      }
    },
  );
  const large = poisson2d(180);
  expectSolved(await solve(large.A, large.b, { onProgress() {} }), large.A, large.b);
  await expectRefusal(createSolver(A, { worker: true }), 'unsupported', /forbidden/);
});
