// A buffer that cannot be allocated, at any time, is an error from then on.
import { expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { bufferOf, solveEncoded, submit } from '../support/buffers.js';
import { modestDevice, watchDevice } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { mapValues } from '../support/matrices.js';

const { A: given, b } = poisson2d(8);
const A = mapValues(given, (value) => value);
const device = await modestDevice();
const watch = watchDevice(device);
const options = { device, preconditioner: 'jacobi', rtol: 1e-3, maxIterations: 30 };
const buffers = { b: bufferOf(device, b), x: bufferOf(device, b) };
const values = bufferOf(device, A.toCsr().values);

/**
 * Runs `work` while its allocation number `failing` goes as WebGPU has it: the buffer is invalid, and only an error
 * scope that is open at the time hears why. Returns whether there were that many.
 */
function failAllocation(failing, work) {
  const { createBuffer, pushErrorScope, popErrorScope } = device;
  const scopes = [];
  let count = 0;
  device.pushErrorScope = (filter) => scopes.push({ filter }) && pushErrorScope.call(device, filter);
  device.popErrorScope = async () => {
    const [{ error }, real] = [scopes.pop(), popErrorScope.call(device)];
    return error ?? real;
  };
  device.createBuffer = (descriptor) => {
    if (count++ !== failing) return createBuffer.call(device, descriptor);
    const scope = scopes.findLast(({ filter }) => filter === 'out-of-memory');
    if (scope) scope.error = { message: 'no room' };
    return createBuffer.call(device, { ...descriptor, usage: 0 });
  };
  // The caller's own submit fails too, which is theirs to hear of.
  pushErrorScope.call(device, 'validation');
  try {
    work();
  } finally {
    Object.assign(device, { createBuffer, pushErrorScope, popErrorScope });
    device.popErrorScope();
  }
  return count > failing;
}

const encode = (solver) => submit(device, (encoder) => solver.encode(encoder, buffers));
const encodeUpdate = (solver) => submit(device, (encoder) => solver.encodeUpdate(encoder, values));

async function expectEveryCallRefused(solver) {
  const calls = [
    () => solver.readStatus(),
    () => solver.readStatus(),
    async () => encode(solver),
    async () => encodeUpdate(solver),
    () => solver.solve(b),
  ];
  for (const call of calls) await expectRefusal(call(), 'out-of-memory', /no room/);
}

test.each([
  ['encode', async () => {}, encode],
  [
    'encodeUpdate',
    async (solver) => expect((await solveEncoded(device, solver, b)).converged).toBe(true),
    encodeUpdate,
  ],
])('whichever allocation of the first %s fails, every later call says so', async (_name, before, call) => {
  let failing = 0;
  for (; ; failing++) {
    using solver = await createSolver(A, options);
    await before(solver);
    if (!failAllocation(failing, () => call(solver))) break;
    await expectEveryCallRefused(solver);
  }
  expect(failing).toBeGreaterThan(3);
});

test("one solver's fault leaves the device's other solvers alone, and destroy frees its buffers", async () => {
  using other = await createSolver(A, options);
  await other.solve(b);
  const before = watch.liveBuffers();
  const solver = await createSolver(A, options);
  failAllocation(0, () => encode(solver));
  await expectEveryCallRefused(solver);
  solver.destroy();
  expect(watch.liveBuffers()).toBe(before);
  expectSolved(await other.solve(b), A, b, 1e-3);
  expectSolved(await solve(A, b, options), A, b, 1e-3);
});
