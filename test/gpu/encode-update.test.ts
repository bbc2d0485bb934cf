import { expect, test } from 'vitest';
import { convdiff2d, elasticity3d, poisson2d } from '../../src/gallery/index.js';
import { createSolver } from '../../src/index.js';
import { bufferOf, inF32, solveEncoded, submit } from '../support/buffers.js';
import { relativeError, sparseTimes, trueResidual } from '../support/dense.js';
import { modestDevice } from '../support/devices.js';
import { triangles } from '../support/elements.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { grownEdges, laplacianOf } from '../support/graphs.js';
import { entriesOf, fromEntries, mapValues, randomDefinite } from '../support/matrices.js';
import { pressureBox } from '../support/pressure.js';
import { randomVector } from '../support/random.js';

const device = await modestDevice();
const box = pressureBox(64);
const pressure = (time) => box.matrix(box.values(box.blob(time)));
const elastic = elasticity3d(3);

/** Weaker couplings and a heavier diagonal, differently in each row, and as symmetric as before. */
const changed = (A) => mapValues(A, (value, i, j) => Math.fround(3 * value * (i === j ? 1.01 + (i % 3) / 50 : 1)));
const pair = (A) => [mapValues(A, (value) => value), changed(A)];
const rescaled = (A) => [1, 4].map((factor) => mapValues(A, (value) => Math.fround(factor * value)));
const groundedGraph = (n, degree) =>
  mapValues(
    laplacianOf(
      n,
      grownEdges(n, () => degree),
    ),
    (value, i, j) => (i === j ? value + 2 ** -10 : value),
  );

async function bothWays([before, after], options) {
  const solvers = [
    await createSolver(before, { device, ...options }),
    await createSolver(before, { device, ...options }),
  ];
  // Matrices from `mapValues` were given as triplets in the order of their rows.
  const { values } = after.toCsr();
  submit(device, (encoder) => solvers[0].encodeUpdate(encoder, bufferOf(device, values)));
  await solvers[1].update(values);
  return solvers;
}

const rhsOf = (A) => inF32(sparseTimes(A, randomVector(A.rows, 3)));

test.each([
  ['the default AMG', () => [pressure(0), pressure(1)], 'auto'],
  ['plain aggregation', () => [pressure(0), pressure(1)], { type: 'amg', coarsening: 'aggregation' }],
  ['plain aggregation of blocks', () => pair(elastic.A), { type: 'amg', coarsening: 'aggregation', coarsenTarget: 60 }],
  [
    'AMG with rigid-body modes',
    () => pair(elastic.A),
    { type: 'amg', coordinates: elastic.coordinates, coarsenTarget: 60 },
  ],
  ['AMG with rotations that it has found', () => pair(elastic.A), { type: 'amg', coarsenTarget: 60 }],
  ['the default for transport', () => pair(convdiff2d(32).A), 'auto'],
  ['smoothed aggregation for transport', () => pair(convdiff2d(32).A), 'amg'],
  ['AMG that eliminates in slivers', () => rescaled(triangles(32, { jitter: 0.45 })), 'amg'],
  ['AMG that eliminates in a tree', () => rescaled(groundedGraph(1500, 1)), 'amg'],
  ['AMG that is thinned around hubs', () => rescaled(groundedGraph(5000, 3)), 'amg'],
  ['AMG smoothed by ILU', () => pair(poisson2d(32).A), { type: 'amg', smoother: 'ilu' }],
  [
    'Chebyshev, as the spectrum widens',
    () => [mapValues(poisson2d(16).A, (v, i, j) => (i === j ? 10 * v : v)), poisson2d(16).A],
    'chebyshev',
  ],
])('%s takes within one iteration of what it takes after update', async (_name, matrices, preconditioner) => {
  const [before, after] = matrices();
  const b = rhsOf(after);
  const iterations = [];
  for (const solver of await bothWays([before, after], { preconditioner })) {
    const result = await solveEncoded(device, solver, b, { maxIterations: 40, rtol: 1e-5 });
    expect(trueResidual(after, result.x, b)).toBeLessThanOrEqual(1e-5);
    iterations.push(result.iterations);
    solver.destroy();
  }
  expect(Math.abs(iterations[0] - iterations[1]), `${iterations}`).toBeLessThanOrEqual(1);
});

test('a scaled matrix keeps its relaxed transfers, which serve other values in the same scaling', async () => {
  const factors = randomVector(1024, 1).map((t) => 3 ** t);
  const matrices = pair(mapValues(poisson2d(32).A, (value, i, j) => value * (factors[i] * factors[j])));
  const [solver, other] = await bothWays(matrices, { preconditioner: 'amg' });
  const b = rhsOf(matrices[1]);
  const { x } = await solveEncoded(device, solver, b, { maxIterations: 8, rtol: 1e-5 });
  expect(trueResidual(matrices[1], x, b)).toBeLessThanOrEqual(1e-5);
  solver.destroy();
  other.destroy();
});

test.each([
  [{ type: 'jacobi', l1: true }, 1],
  [{ type: 'jacobi', sweeps: 2 }, 3],
  [{ type: 'spai0' }, 3],
  [{ type: 'ssor', omega: 1.2 }, 1],
  [{ type: 'ilu', omega: 0.9 }, 1],
  [{ type: 'ilu' }, 3],
  [{ type: 'ilu', triangularSweeps: 2 }, 1],
  [{ type: 'direct' }, 3],
])('%o on blocks of %i is the same operator as after update', async (preconditioner, size) => {
  const matrices = pair(randomDefinite(90, 4, size));
  const steps = [];
  for (const solver of await bothWays(matrices, { preconditioner, method: 'richardson' })) {
    steps.push((await solveEncoded(device, solver, rhsOf(matrices[1]), { maxIterations: 1 })).x);
    solver.destroy();
  }
  expect(relativeError(steps[0], steps[1])).toBeLessThan(1e-5);
});

test('values come in the order first given, with duplicates, scales and penalties, and solve sees them too', async () => {
  const halves = (A) =>
    [...entriesOf(A), ...entriesOf(A)].map(([i, j, v]) => [i, j, Math.fround(v * (i + j ? 1e-9 : 1e20))]).reverse();
  const [before, after] = pair(poisson2d(24).A).map(halves);
  const A = fromEntries(576, after);
  const b = inF32(randomVector(576, 1));
  using solver = await createSolver(fromEntries(576, before), { device });
  submit(device, (encoder) =>
    solver.encodeUpdate(
      encoder,
      bufferOf(
        device,
        after.map(([, , value]) => value),
      ),
    ),
  );
  const { x, converged } = await solveEncoded(device, solver, b, { rtol: 1e-5 });
  expect(converged).toBe(true);
  const exact = await solver.solve(b.fill(0, 0, 1), { rtol: 1e-6 });
  expect(relativeError(x, exact.x)).toBeLessThan(1e-3);
  expectSolved(exact, A, b, 1e-6);
});

test('an encodeUpdate that was never submitted changes nothing', async () => {
  const { A, b } = poisson2d(24);
  using solver = await createSolver(A, { device });
  solver.encodeUpdate(device.createCommandEncoder(), bufferOf(device, changed(A).toCsr().values));
  expectSolved(await solver.solve(b), A, b);
});

test.each([
  { type: 'ilu', fill: 1 },
  { type: 'ilu', ordering: 'natural' },
  { type: 'ilut' },
  { type: 'amg', smoother: 'dilu' },
])('%o is refused with a pointer to update', async (preconditioner) => {
  const { A, b } = poisson2d(20);
  using solver = await createSolver(A, { device, preconditioner });
  const values = bufferOf(device, changed(A).toCsr().values);
  await expectRefusal(
    (async () => submit(device, (encoder) => solver.encodeUpdate(encoder, values)))(),
    'unsupported',
    /solver\.update/,
  );
  expectSolved(await solver.solve(b), A, b);
});
