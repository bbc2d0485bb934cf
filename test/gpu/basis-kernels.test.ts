import { describe, expect, test } from 'vitest';
import { at } from '../../src/backend/expression.js';
import { scalar, vector } from '../../src/backend/operands.js';
import { dot } from '../support/dense.js';
import {
  BACKENDS,
  backendNamed,
  lowerBindingLimit,
  modestDevice,
  watchDevice,
  webGpuBackend,
} from '../support/devices.js';
import { plus } from '../support/formulas.js';
import { expectDot, expectVector, given, run } from '../support/kernels.js';
import { upTo } from '../support/systems.js';

const CAPACITY = 7;

/** Fills a basis, projects v on its first `used` vectors, and takes half of that span from v. */
async function checkBasis(backend, n, used) {
  const vectors = upTo(CAPACITY).map((k) => given(n, k + 1));
  const [start, v] = [given(n, 99).contents, vector('v', n)];
  const [basis, weights, count] = [{ each: v, capacity: CAPACITY }, scalar('weights', CAPACITY), scalar('used')];
  const algorithm = (ops) => {
    const places = upTo(CAPACITY).map((k) => ops.let('place', k));
    for (const k of upTo(CAPACITY)) ops.store(basis, places[k], vectors[k]);
    const inUse = ops.count(count);
    ops.project(basis, inUse, v, weights);
    ops.addSpan(basis, inUse, -0.5, weights, v);
    return { v, ...upTo(CAPACITY).map((k) => ops.let('weight', at(weights, k))) };
  };
  const result = await run(backend, algorithm, [
    [v, start],
    [count, used],
  ]);
  const spanning = vectors.slice(0, used).map(({ contents }) => contents);
  for (const [k, each] of spanning.entries()) expectDot(backend, result[k], each, start);
  expectVector(
    backend,
    result.v,
    spanning.reduce((sum, each) => plus(sum, each, -0.5 * dot(each, start)), start),
  );
}

describe.each(BACKENDS)('on %s', async (name) => {
  const backend = await backendNamed(name);

  // The longest gives each workgroup several rounds.
  test.each([
    [1, 1],
    [6, 0],
    [257, 4],
    [1003, 5],
    [150001, 7],
  ])('vectors of length %i, of which %i are in use', (n, used) => checkBasis(backend, n, used));
});

test('a basis that is larger than a binding is kept in panels', async () => {
  const limit = 16384;
  const device = lowerBindingLimit(await modestDevice(), limit);
  const watch = watchDevice(device);
  const backend = await webGpuBackend(device);
  for (const used of [2, 4, 7]) await checkBasis(backend, 1301, used);
  expect(watch.counts.largestBinding).toBeLessThanOrEqual(limit);
  device.destroy();
});
