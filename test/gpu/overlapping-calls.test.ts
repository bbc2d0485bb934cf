import { describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { bufferOf, submit } from '../support/buffers.js';
import { BACKENDS, modestDevice, watchDevice } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { mapValues } from '../support/matrices.js';
import { A, b, callAtRandom, expectSequential } from '../support/model.js';

const heavier = (extra) => mapValues(A, (value, i, j) => (i === j ? value + extra : value));
const hollow = mapValues(A, (value, i, j) => (i + j === 0 ? 0 : value));
const preconditioner = { type: 'amg', coarsenTarget: 20 };

describe.each(BACKENDS)('on %s', (backend) => {
  test('random overlapping calls give what they would give one after another', async () => {
    const device = backend === 'webgpu' ? await modestDevice() : undefined;
    const watch = device && watchDevice(device);
    const seeds = Number(import.meta.env.VITE_SEEDS ?? (device ? 25 : 200));
    for (let seed = 1; seed <= seeds; seed++) {
      using solver = await createSolver(A, { backend, device, preconditioner });
      expectSequential(await callAtRandom(solver, seed, 14, device));
    }
    expect(watch?.errors ?? []).toEqual([]);
    expect(watch?.liveLabels() ?? []).toEqual([]);
  });

  test.each([
    ['a rebuild from the latest values', (solver) => solver.rebuild()],
    ['an aborted update', (solver) => expectRefusal(solver.update(A, { signal: AbortSignal.abort() }), 'aborted')],
    ['a refused update', (solver) => expectRefusal(solver.update(hollow), 'unsuitable-matrix')],
  ])("a rebuild's values are not lost to %s that overlaps it", async (_name, overlap) => {
    using solver = await createSolver(A, { backend, preconditioner });
    await Promise.all([solver.rebuild(heavier(1)), overlap(solver)]);
    expectSolved(await solver.solve(b), heavier(1), b);
  });

  test('a solve that is not yet awaited keeps the values that it was called with', async () => {
    using solver = await createSolver(A, { backend, preconditioner });
    const { device } = solver;
    const earlier = solver.solve(b);
    if (device) submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, heavier(1).toCsr().values)));
    else solver.update(heavier(1));
    const later = solver.solve(b);
    expectSolved(await earlier, A, b);
    expectSolved(await later, heavier(1), b);
  });
});

test('a call that encodeUpdate overtakes is not blamed for its values', async () => {
  using solver = await createSolver(A, { backend: 'webgpu' });
  const { device } = solver;
  const overtake = (values) => submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, values)));
  const rebuilt = solver.rebuild(heavier(1));
  overtake(A.toCsr().values.fill(Number.NaN));
  await expectRefusal(solver.solve(b), 'invalid-matrix', /NaN/);
  await rebuilt;
  const updated = solver.update(hollow);
  overtake(heavier(2).toCsr().values);
  await updated;
  expectSolved(await solver.solve(b), heavier(2), b);
});
