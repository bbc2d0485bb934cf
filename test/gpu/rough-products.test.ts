import { expect, onTestFinished, test } from 'vitest';
import { operator, vector } from '../../src/backend/operands.js';
import { elasticity3d, jump3d, neumann2d, poisson2d } from '../../src/gallery/index.js';
import { createSolver } from '../../src/index.js';
import { bufferOf, inF32, solveEncoded, submit } from '../support/buffers.js';
import { sparseTimes, trueResidual } from '../support/dense.js';
import { backendNamed, modestDevice, watchDevice } from '../support/devices.js';
import { expectSolved } from '../support/expectations.js';
import { expectVector, given, run } from '../support/kernels.js';
import { mapValues, randomBlocks } from '../support/matrices.js';
import { PATTERNS } from '../support/patterns.js';
import { randomVector } from '../support/random.js';

const device = await modestDevice();
const watch = watchDevice(device);
const holdsRoundedValues = () => watch.liveLabels().includes('vcycle rounded values');

async function solverFor(A, options = {}) {
  const solver = await createSolver(A, { device, ...options });
  onTestFinished(() => solver.destroy());
  return solver;
}

function toEightBits(value) {
  const unit = 2 ** (Math.floor(Math.log2(Math.abs(value))) - 7);
  return Math.sign(value) * unit * Math.round(Math.abs(Math.fround(value)) / unit);
}

test.each(['even short rows', 'uneven short rows', 'long rows', 'a hub row', '2 x 2 blocks'])(
  'a rough product with %s keeps eight bits of each value, and another product all',
  async (key) => {
    const backend = await backendNamed('webgpu');
    const A = randomBlocks(PATTERNS[key]);
    const n = A.rows * A.blockRows;
    const [op, x, rough, exact] = [operator(A), given(n, 2), vector('rough', n), vector('exact', n)];
    const result = await run(backend, (ops) => {
      ops.multiply(op, x, exact);
      ops.multiply(op, x, rough);
      ops.launches.at(-1).rough = true;
      return { rough, exact };
    });
    expectVector(backend, result.exact, sparseTimes(A, x.contents));
    expectVector(backend, result.rough, sparseTimes({ ...A, values: A.values.map(toEightBits) }, x.contents));
  },
);

test.each([
  ['a high contrast', () => jump3d(32), 1e-6, 12],
  ['a singular matrix', () => neumann2d(128), 1e-8, 9],
])('16 bits cost no iterations with %s', async (_name, problem, rtol, inFullPrecision) => {
  const { A, b } = problem();
  const result = await (await solverFor(A, { rtol })).solve(b);
  expect(holdsRoundedValues()).toBe(true);
  expectSolved(result, A, b, rtol);
  expect(result.iterations).toBeLessThanOrEqual(inFullPrecision);
});

test('elasticity is not rounded', async () => {
  const { A, coordinates } = elasticity3d(4);
  expect(A.nnz).toBeGreaterThan(2 ** 15);
  await solverFor(A, { preconditioner: { type: 'amg', coordinates } });
  expect(holdsRoundedValues()).toBe(false);
});

test('encodeUpdate refreshes the rounded values', async () => {
  const before = mapValues(poisson2d(97).A, (value) => value);
  const after = mapValues(before, (value, i, j) => Math.fround(value * (i === j ? 7.31 : 7.3)));
  const b = inF32(sparseTimes(after, randomVector(after.rows, 3)));
  const solver = await solverFor(before);
  expect(holdsRoundedValues()).toBe(true);
  submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, after.toCsr().values)));
  const { x } = await solveEncoded(device, solver, b, { maxIterations: 6, rtol: 1e-5 });
  expect(trueResidual(after, x, b)).toBeLessThanOrEqual(1e-5);
});
