// Packed matrices lie in a shared WebAssembly memory, which a page has even where it is not cross-origin isolated.
import { expect, test } from 'vitest';
import { elasticity3d, poisson2d } from '../../src/gallery/index.js';
import { solve } from '../../src/index.js';
import { modestDevice } from '../support/devices.js';
import { expectSolved } from '../support/expectations.js';

test.each([
  ['quad', poisson2d(131)],
  ['slice', elasticity3d(4)],
])('the %s layout uploads from the arena, and gives the same x with any number of threads', async (_, { A, b }) => {
  if ('document' in globalThis) expect(crossOriginIsolated).toBe(false);
  const device = await modestDevice();
  const one = await solve(A, b, { device, threads: 1 });
  expectSolved(one, A, b);
  expect((await solve(A, b, { device, threads: 3 })).x).toEqual(one.x);
});
