// Launches that the WebGPU back end joins: the coarse tail of a cycle, and the first two sweeps from zero.
import { expect, onTestFinished, test } from 'vitest';
import { operator, scalar, temporary, vector } from '../../src/backend/operands.js';
import { convdiff2d, poisson2d, poisson3d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver } from '../../src/index.js';
import { applied } from '../support/applying.js';
import { bufferOf, solveEncoded, submit } from '../support/buffers.js';
import { relativeError, sparseTimes, trueResidual } from '../support/dense.js';
import { backendNamed, modestDevice, watchDevice } from '../support/devices.js';
import { expectVector, given, run } from '../support/kernels.js';
import { pressureBox } from '../support/pressure.js';
import { randomVector } from '../support/random.js';

const device = await modestDevice();
const watch = watchDevice(device);

async function applyOnDevice(A, options, d) {
  const M = await createPreconditioner(A, options, { device });
  onTestFinished(() => M.destroy());
  watch.reset();
  const x = await M.apply(d);
  expect(watch.errors).toEqual([]);
  return { x, dispatches: watch.counts.dispatches };
}

test.each([
  ['a V-cycle', () => poisson2d(37), {}, 1],
  ['a V-cycle below a large level', () => poisson2d(101), {}, 6],
  ['a W-cycle of more steps than one table holds', () => poisson2d(37), { cycle: 'W', coarsenTarget: 3 }, 2],
  ['an F-cycle', () => poisson2d(37), { cycle: 'F' }, 1],
  ['a K-cycle', () => poisson2d(37), { cycle: 'K', maxKrylovSteps: 2, minDefectReduction: 0 }, 14],
  ['an additive cycle', () => poisson2d(37), { cycle: 'additive' }, 1],
  ['a cycle with sweeps in place', () => poisson2d(21), { smoother: 'gauss-seidel' }, 100],
  ['classical AMG', () => convdiff2d(23), { coarsening: 'classical' }, 1],
])('%s gives what the CPU does, within its budget of dispatches', async (_name, problem, more, budget) => {
  const { A } = problem();
  const options = { type: 'amg', coarsenTarget: 30, ...more };
  const d = randomVector(A.rows, 1);
  const { x, dispatches } = await applyOnDevice(A, options, d);
  expect(relativeError(x, await applied(A, options, d, { backend: 'cpu' }))).toBeLessThan(1e-4);

  expect(dispatches).toBeLessThanOrEqual(budget);
});

const frame = (box) => box.matrix(box.values(box.blob(0)));

test.for([
  ['a 256 x 256 frame', () => frame(pressureBox(256)), 13, false],
  ['poisson2d(1024)', () => poisson2d(1024).A, 19, true],
  ['poisson3d(100)', () => poisson3d(100).A, 19, true],
])('the cycle of %s keeps to its budget of dispatches', async ([_name, matrix, budget, isLarge], { skip }) => {
  skip(isLarge && !('Deno' in globalThis), 'too slow on SwiftShader');
  const A = matrix();
  const { dispatches } = await applyOnDevice(A, 'amg', randomVector(A.rows, 1));

  expect(dispatches).toBeLessThanOrEqual(budget);
});

test('encodeUpdate refreshes all that a tail reads', async () => {
  const box = pressureBox(40);
  const [before, after] = [0, 2].map((time) => box.values(box.blob(time)));
  const options = { device, preconditioner: { type: 'amg', coarsenTarget: 10 } };
  const solver = await createSolver(box.matrix(before), options);
  onTestFinished(() => solver.destroy());
  // Scaled values scale the whole cycle, so the first iterate shows any part of it that has gone stale.
  const firstIterate = async (factor) => {
    const values = after.map((value) => factor * value);
    submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, values)));
    const { x } = await solveEncoded(device, solver, box.sources(0), { maxIterations: 1, rtol: 0 });
    return x.map((value) => factor * value);
  };
  const x = await firstIterate(1);
  expect(relativeError(await firstIterate(4), x)).toBeLessThan(1e-4);
  expect(trueResidual(box.matrix(after), x, box.sources(0))).toBeLessThan(0.5);
});

test('a tail stores what is read after it, though that is more than it can bind, and obeys its flag', async () => {
  const backend = await backendNamed('webgpu');
  const { A } = poisson2d(7);
  const matrix = operator({ ...A.toCsr(), rows: A.rows, cols: A.rows, blockRows: 1, blockCols: 1 }, true);
  const start = given(A.rows, 2);
  const powers = Array.from({ length: 7 }, () => temporary('power', A.rows));
  const [sum, skipped] = [vector('sum', A.rows), vector('skipped', A.rows)];
  const result = await run(backend, (ops) => {
    for (const [k, power] of powers.entries()) ops.multiply(matrix, powers[k - 1] ?? start, power, 0.25);
    ops.combine(sum, ...powers.map((power) => [2, power]));
    ops.guardedBy(scalar('never'), () => {
      ops.multiply(matrix, start, powers[0]);
      ops.multiply(matrix, powers[0], skipped);
    });
    return { sum, skipped };
  });
  let [power, expected] = [start.contents, new Float64Array(A.rows)];
  for (const _ of powers) {
    power = sparseTimes(A, power).map((value) => value / 4);
    expected = expected.map((value, i) => value + 2 * power[i]);
  }
  expectVector(backend, result.sum, expected);
  expect(result.skipped).toEqual(new Float64Array(A.rows));
});
