// Adapters that cannot be had, or cannot be asked what they are.
import { describe, expect, test, vi } from 'vitest';
import { sharedDevice, sharedDeviceIsWarm } from '../../src/backend/webgpu/device.js';
import { setAdapterProvider } from '../../src/backend/webgpu/provider.js';
import { poisson2d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { modestDevice } from '../support/devices.js';
import { expectSolved } from '../support/expectations.js';

const large = poisson2d(160);
const small = poisson2d(6);
const HARDWARE = { description: 'passed off as hardware', isFallbackAdapter: false };
const cause = new DOMException('the GPU is blocklisted', 'NotSupportedError');

const offering = (requestDevice) => async () => ({ info: HARDWARE, limits: {}, requestDevice });

function forbidAdapterInfo(device) {
  return Object.defineProperty(device, 'adapterInfo', { get: () => expect.unreachable('adapterInfo was read') });
}

describe.each([
  ['requestAdapter', () => Promise.reject(cause)],
  ['requestDevice', offering(() => Promise.reject(cause))],
])('when %s rejects', (_name, provider) => {
  test("'auto' solves on the CPU, and says why", async () => {
    setAdapterProvider(provider);
    using solver = await createSolver(large.A);
    expect(solver.describe()).toMatchObject({
      backend: 'cpu',
      reasons: { backend: expect.stringMatching(/blocklisted/) },
    });
    expectSolved(await solver.solve(large.b), large.A, large.b);
  });

  test("'webgpu' is refused with the cause", async () => {
    setAdapterProvider(provider);
    const error = await solve(small.A, small.b, { backend: 'webgpu' }).catch((reason) => reason);
    expect(error).toMatchObject({ name: 'VcycleError', code: 'no-webgpu' });
    expect(error.cause).toBe(cause);
  });
});

test("in Deno a caller's device is never asked for its adapter, and elsewhere it is described", async () => {
  const inDeno = 'Deno' in globalThis;
  const device = inDeno ? forbidAdapterInfo(await modestDevice()) : await modestDevice();
  using solver = await createSolver(small.A, { device });
  expectSolved(await solver.solve(small.b), small.A, small.b);
  expect('adapter' in solver.describe()).toBe(!inDeno);
});

test('the shared device is described by its adapter, and is warm from its first solver until it is lost', async () => {
  const provider = vi.fn(offering(async () => forbidAdapterInfo(await modestDevice())));
  setAdapterProvider(provider);
  expect(sharedDeviceIsWarm()).toBe(false);
  expect(provider).not.toHaveBeenCalled();
  const device = await sharedDevice(false);
  expect(sharedDeviceIsWarm()).toBe(false);
  using solver = await createSolver(small.A, { backend: 'webgpu' });
  expect(solver.describe().adapter).toEqual({ name: HARDWARE.description, software: false });
  expect(sharedDeviceIsWarm()).toBe(true);
  device.destroy();
  await solver.solve(small.b).catch(() => {});
  expect(sharedDeviceIsWarm()).toBe(false);
});
