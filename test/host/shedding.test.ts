// A large solver on the CPU frees its levels' values once they are packed. Nothing may read them after that.
import { expect, test, vi } from 'vitest';
import { poisson2d, poisson3d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver } from '../../src/index.js';
import { KrylovRunner } from '../../src/runtime/krylov-runner.js';
import { Arena } from '../../src/wasm/arena.js';
import { trueResidual } from '../support/dense.js';
import { expectSolved } from '../support/expectations.js';
import { mapValues } from '../support/matrices.js';

const ON_CPU = { backend: 'cpu', threads: 1 };

const matricesOf = ({ levels }) =>
  levels.flatMap(({ matrix, prolongation, restriction }) => [matrix, prolongation ?? [], restriction ?? []].flat());

function expectAlike(hierarchy, expected) {
  const [found, wanted] = [hierarchy, expected].map((each) => matricesOf(each).map((matrix) => matrix.toCsr()));
  expect(found.map(({ values }) => values.length)).toEqual(wanted.map(({ values }) => values.length));
  for (const [m, { colIdx, values }] of wanted.entries()) {
    const isAlike = (value, k) => found[m].colIdx[k] === colIdx[k] && Math.abs(found[m].values[k] - value) < 1e-10;
    expect(values.every(isAlike)).toBe(true);
  }
}

test.each([
  { type: 'amg' },
  { type: 'amg', coarsening: 'classical' },
  { type: 'amg', coarsening: 'aggregation' },
  { type: 'amg', smoother: 'ssor' },
])('%j solves, shows its levels and updates', async (preconditioner) => {
  const { A, b } = poisson2d(290);
  const whole = await createPreconditioner(A, preconditioner, ON_CPU);
  const solver = await createSolver(A, { ...ON_CPU, preconditioner });
  expectSolved(await solver.solve(b), A, b);
  expectAlike(solver.hierarchy(), whole.hierarchy());
  const shifted = mapValues(A, (value, i, j) => (i === j ? 1.01 * value : value));
  await Promise.all([solver.update(shifted), whole.update(shifted)]);
  expectSolved(await solver.solve(b), shifted, b);
  expectAlike(solver.hierarchy(), whole.hierarchy());
  solver.destroy();
  whole.destroy();
});

test('after a breakdown the next method gets a whole preconditioner', async () => {
  const { A, b } = poisson2d(290);
  const solver = await createSolver(A, { ...ON_CPU, preconditioner: 'amg' });
  await solver.solve(b);
  const brokenDown = { outcome: 'breakdown', correction: new Float64Array(A.rows) };
  const run = vi.spyOn(KrylovRunner.prototype, 'run').mockResolvedValueOnce(brokenDown);
  const { x, stats, iterations } = await solver.solve(b);
  run.mockRestore();
  solver.destroy();
  expect(stats.method).toBe('fgmres');
  expect(iterations).toBeLessThan(20);
  expect(trueResidual(A, x, b)).toBeLessThan(1e-8);
});

test('a solver of a 3D problem never has more than 270 bytes a row in its arena', async () => {
  const arena = Arena.take();
  arena.giveBack();
  const { allocator } = arena;
  const allocate = vi.spyOn(allocator, 'allocate');
  const { A, b } = poisson3d(50);
  const solver = await createSolver(A, ON_CPU);
  expectSolved(await solver.solve(b), A, b);
  solver.destroy();
  const ends = allocate.mock.results.map(({ value: { start, size } }) => start + size);
  allocate.mockRestore();
  expect(ends.length).toBeGreaterThan(0);
  expect(Math.max(...ends) / A.rows).toBeLessThan(270);
});
