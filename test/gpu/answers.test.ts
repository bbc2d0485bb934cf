// Systems on which a small residual, or a residual formed carelessly, misleads.
import { describe, expect, test } from 'vitest';
import { jump3d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { solveEncoded } from '../support/buffers.js';
import { exactResidual, relativeError } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectRefusal } from '../support/expectations.js';
import { edge, entriesOf, floatingGrid, fromEntries, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { lattice } from '../support/solids.js';
import { upTo } from '../support/systems.js';

/** An m x m grid held at 0 and at 1 on two sides, and its solution. */
function heldByPenalty(m, weight) {
  const sides = upTo(m * m).filter((i) => i % m === 0 || i % m === m - 1);
  const A = fromEntries(m * m, [...entriesOf(floatingGrid(m, () => 1)), ...sides.map((i) => [i, i, weight])]);
  const b = upTo(m * m).map((i) => (i % m === m - 1 ? weight : 0));
  return { A, b, x: upTo(m * m).map((i) => ((i % m) + 1 / weight) / (m - 1 + 2 / weight)) };
}

describe.each(BACKENDS)('on %s', (backend) => {
  test.each([3000, 10_000, 33_333])('%i cells around one hub truly converge', async (n) => {
    const A = fromEntries(
      n + 1,
      upTo(n).flatMap((i) => [...edge(i, n, 0.1), [i, i, 1e-5]]),
    );
    const b = new Float64Array(n + 1).fill(1, 0, n);
    const { status, x } = await solve(A, b, { backend });
    expect(status).toBe('converged');
    expect(exactResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
  });

  test.each([1e4, 1e8, 1e10, 1e12, 1e13, 1e30])('a penalty of %d gives the right x', async (weight) => {
    const { A, b, x } = heldByPenalty(100, weight);
    const result = await solve(A, b, { backend });
    expect(result).toMatchObject({ converged: true, message: expect.not.stringMatching(/weak/) });
    expect(result.iterations).toBeLessThanOrEqual(16);
    expect(relativeError(result.x, x)).toBeLessThanOrEqual(1e-6);
  });

  test.each(['gmres', 'bicgstab', 'minres'])('%s does not stop at a penalty either', async (method) => {
    const { A, b, x } = heldByPenalty(24, 1e10);
    expect(relativeError((await solve(A, b, { backend, method })).x, x)).toBeLessThanOrEqual(1e-6);
  });

  test('a solve that can meet only the plain tolerance has converged, and says what is weak', async () => {
    const { A, b } = heldByPenalty(24, 1e10);
    const result = await solve(A, b, { backend, preconditioner: 'jacobi', maxIterations: 4 });
    expect(result).toMatchObject({
      converged: true,
      message: expect.stringMatching(/weak.*scaled to the same size.*fixed/),
    });
    expect(exactResidual(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  });

  test.each(['auto', 'direct'])('Dirichlet rows may depend on each other, with %s', async (preconditioner) => {
    const A = fromEntries(2, [
      [0, 0, 1],
      [0, 1, 1e-13],
      [1, 1, 1e-13],
    ]);
    const { converged, x } = await solve(A, [1, 1], { backend, preconditioner });
    expect(converged).toBe(true);
    expect(Math.abs(x[0])).toBeLessThan(1e-12);
    expect(x[1]).toBeCloseTo(1e13, 0);
  });

  test('unit rows beside steel are named as the cause, and the option fixed is the cure', async () => {
    const { matrix, unknowns } = lattice([6, 5, 5], 2e11);
    const fixed = upTo(unknowns.length).filter((k) => unknowns[k].at[0] % 5 === 0);
    const A = mapValues(matrix(), (value, i, j) => (fixed.includes(i) ? Number(i === j) : value));
    const b = unknowns.map(({ at, axis }) => (at[0] === 5 && axis === 0 ? 1e-3 : 0));
    const stuck = await solve(A, b, { backend });
    expect(stuck).toMatchObject({
      status: 'stagnated',
      message: expect.stringMatching(/unit rows.*unreachable.*fixed/),
    });
    expect(stuck.message).not.toMatch(/singular/);
    const cured = await solve(A, b, { backend, fixed });
    expect(cured.converged).toBe(true);
    expect(relativeError(cured.x, stuck.x)).toBeLessThan(1e-6);
  });

  test("nullspace: 'constant' on a regular matrix says that A does not annihilate it", async () => {
    const { A, b } = jump3d(24);
    const result = await solve(A, b, { backend, nullspace: 'constant', rtol: 1e-6 });
    expect(result.message).toMatch(/not map it to zero/);
    expect(result.message).not.toMatch(/singular/);
    expect(exactResidual(A, result.x, b)).toBeLessThanOrEqual(1e-6);
    await expectRefusal(
      solve(jump3d(24, 1).A, b, { backend, nullspace: 'constant' }),
      'invalid-option',
      /map it to zero/,
    );
  });
});

test.each([1e4, 1e8, 1e12, 1e20])('a frame does not stop at a penalty of %d', async (weight) => {
  const { A, b, x } = heldByPenalty(40, weight);
  using solver = await createSolver(A, { backend: 'webgpu' });
  const frame = await solveEncoded(solver.device, solver, b, { rtol: 1e-5 });
  expect(frame).toMatchObject({ converged: true, message: expect.not.stringMatching(/weak/) });
  expect(relativeError(frame.x, x)).toBeLessThan(1e-3);
  const short = await solveEncoded(solver.device, solver, b, { rtol: 1e-3, maxIterations: 1 });
  expect(!short.converged || /weak/.test(short.message)).toBe(true);
});

test('multigrid that would crawl in f32 on a slender beam moves to f64, and says so', async () => {
  const { matrix, unknowns } = lattice([150, 4, 4]);
  const fixed = upTo(unknowns.length).filter((k) => unknowns[k].at[0] === 0);
  const [A, b] = [matrix(1), randomVector(unknowns.length, 1)];
  const options = { fixed, preconditioner: 'amg' };
  const [cpu, gpu] = [
    await solve(A, b, { ...options, backend: 'cpu' }),
    await solve(A, b, { ...options, backend: 'webgpu' }),
  ];
  expect(gpu).toMatchObject({ converged: true, stats: { backend: 'cpu', fallbacks: [expect.stringMatching(/f64/)] } });
  expect(gpu.iterations).toBeLessThanOrEqual(cpu.iterations + 48 + 10);
});
