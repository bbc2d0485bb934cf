// What happens with no options, on what users bring.
import { describe, expect, test } from 'vitest';
import { convdiff2d, elasticity3d, jump3d, neumann2d, poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver, SparseMatrix, solve } from '../../src/index.js';
import { inF32 } from '../support/buffers.js';
import { relativeError, sparseTimes, trueResidual } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { edge, entriesOf, fromEntries, mapValues } from '../support/matrices.js';
import { pressureBox } from '../support/pressure.js';
import { randomVector } from '../support/random.js';

/** [[P, B^T], [B, 0]], where each row of B takes the difference of two unknowns. */
function saddlePoint(m) {
  const n = m * m;
  const constraints = Array.from({ length: n / 4 }, (_, k) => [
    [n + k, 4 * k, 1],
    [n + k, 4 * k + 1, -1],
  ]).flat();
  return fromEntries(1.25 * n, [
    ...entriesOf(poisson2d(m).A),
    ...constraints,
    ...constraints.map(([i, j, v]) => [j, i, v]),
  ]);
}

const helmholtz = mapValues(poisson2d(40).A, (value, i, j) => (i === j ? value - 0.9 : value));

describe.each(BACKENDS)('on %s', (backend) => {
  async function chosenFor(A, b = randomVector(A.rows, 1)) {
    const solver = await createSolver(A, { backend });
    const result = await solver.solve(b);
    expectSolved(result, A, b);
    expect(result.stats.backend).toBe(backend);
    const { method, preconditioner, reasons } = solver.describe();
    solver.destroy();
    return { ...result, choice: `${method}, ${preconditioner}`, reasons };
  }

  test('each kind of matrix gets its own first choice, with a reason', async () => {
    const transport = await chosenFor(convdiff2d(32).A);
    expect(transport).toMatchObject({
      choice: 'fgmres, amg',
      reasons: { preconditioner: expect.stringMatching(/nonsymmetric/) },
    });
    expect((await chosenFor(fromEntries(400, entriesOf(convdiff2d(20).A), 2))).choice).toBe('fgmres, ilu');
    const saddle = await chosenFor(saddlePoint(32));
    expect(saddle).toMatchObject({
      choice: 'fgmres, schur',
      reasons: { preconditioner: expect.stringMatching(/zero in row 1024/) },
    });
  });

  test('amg by name says why it cannot take a saddle point, and what can', async () => {
    const work = createSolver(saddlePoint(32), { backend, preconditioner: 'amg' });
    await expectRefusal(work, 'unsuitable-matrix', /row 1024 has a zero diagonal.*ilut/);
  });

  test('a missing diagonal entry is solved, or refused by its row', async () => {
    const A = fromEntries(2, [
      [0, 0, 1],
      [0, 1, 1],
      [1, 0, 1],
    ]);
    expect(relativeError((await chosenFor(A, [2, 1])).x, [1, 1])).toBeLessThan(1e-8);
    await expectRefusal(solve(A, [2, 1], { backend, preconditioner: 'jacobi' }), 'unsuitable-matrix', /row 1/);
  });

  test('what the caller names is never swapped', async () => {
    const options = { backend, maxIterations: 120, preconditioner: 'amg', method: 'cg' };
    const { converged, stats } = await solve(helmholtz, randomVector(helmholtz.rows, 1), options);
    expect(converged).toBe(false);
    expect(stats).toMatchObject({ method: 'cg', preconditioner: 'amg' });
  });

  test('a slow preconditioner that was named is given all its iterations', async () => {
    const { A, b } = elasticity3d(4);
    const result = await solve(A, b, { backend, preconditioner: 'none' });
    expectSolved(result, A, b);
    expect(result.iterations).toBeGreaterThan(60);
  });

  test('entries in any order and any kind of array give the same x', async () => {
    const { A, b } = poisson2d(24);
    const entries = [...entriesOf(A), ...entriesOf(A)].map(([i, j, v]) => [i, j, v / 2]).reverse();
    const [row, col, values] = [0, 1, 2].map((k) => [...entries, [0, 300, 0]].map((entry) => entry[k]));
    const messy = SparseMatrix.fromTriplets({
      rows: A.rows,
      row,
      col: Int32Array.from(col),
      values: Float32Array.from(values),
    });
    expect(relativeError((await chosenFor(messy, Float32Array.from(b))).x, (await chosenFor(A, b)).x)).toBeLessThan(
      1e-9,
    );
  });

  test('one triangle with CG is an error that says so', async () => {
    const lower = fromEntries(
      576,
      entriesOf(poisson2d(24).A).filter(([i, j]) => j <= i),
    );
    await expectRefusal(createSolver(lower, { backend, method: 'cg' }), 'unsuitable-matrix', /not symmetric.*triangle/);
  });

  test('a rotation with BiCGStab is solved, or is a breakdown with finite x', async () => {
    const A = fromEntries(2, [
      [0, 1, 1],
      [1, 0, -1],
    ]);
    const { x, status } = await solve(A, [1, 0], { backend, method: 'bicgstab', preconditioner: 'none' });
    expect(x.every(Number.isFinite)).toBe(true);
    expect(status === 'breakdown' || relativeError(x, [0, 1]) < 1e-8).toBe(true);
  });

  test('a diagonal matrix of 100,000 rows takes no more than one iteration', async () => {
    const A = fromEntries(
      100_000,
      Array.from({ length: 100_000 }, (_, i) => [i, i, 1 + (i % 97)]),
    );
    expect((await chosenFor(A)).iterations).toBeLessThanOrEqual(1);
  });

  test('a row of 100,000 entries keeps the levels about as small as the matrix', async () => {
    const n = 100_000;
    const A = fromEntries(n + 1, [
      [0, 0, 1],
      ...Array.from({ length: n }, (_, i) => [...edge(i, (i + 1) % n), ...edge(i, n, 0.01)]).flat(),
    ]);
    using solver = await createSolver(A, { backend, rtol: 1e-6 });
    const b = randomVector(n + 1, 1);
    expectSolved(await solver.solve(b), A, b, 1e-6);
    expect(solver.describe().operatorComplexity).toBeLessThan(2);
  });

  test('an inconsistency of f32 rounding is projected away, and reported', async () => {
    const { A } = neumann2d(24);
    const b = inF32(sparseTimes(A, randomVector(A.rows, 1)));
    const loose = await solve(A, b, { backend, rtol: 1e-6 });
    expect(loose).toMatchObject({ converged: true, message: expect.stringMatching(/projected away/) });
    const strict = await solve(A, b, { backend, rtol: 1e-12 });
    expect(strict).toMatchObject({ status: 'inconsistent', message: expect.stringMatching(/f32 rounding/) });
  });

  test('a matrix that is singular but for its f32 rounding is solved as it stands', async () => {
    const box = pressureBox(48);
    expect((await chosenFor(box.matrix(box.values(box.blob(0, 7))), box.sources(0))).iterations).toBeLessThan(40);
  });

  test('shuffled rows are renumbered, and the caller sees only their own numbers', async () => {
    const grid = poisson2d(180);
    const place = (i) => (i * 7919 + 5 * (i % 180) ** 2 * 180) % grid.A.rows;
    const A = fromEntries(
      grid.A.rows,
      entriesOf(grid.A).map(([i, j, v]) => [place(i), place(j), v]),
    );
    const b = randomVector(A.rows, 1);
    expect((await chosenFor(A, b)).iterations).toBeLessThanOrEqual(16);
    using M = await createPreconditioner(A, 'amg', { backend });
    expect(M.describe().notes.join()).toMatch(/renumbered/);
    const x = randomVector(A.rows, 2);
    expect(trueResidual(A, await M.apply(sparseTimes(A, x)), sparseTimes(A, x))).toBeLessThan(0.2);
    const [{ matrix, restriction, prolongation }, coarse] = M.hierarchy().levels;
    const v = randomVector(coarse.matrix.rows, 3);
    expect(matrix.toCsr()).toEqual(A.toCsr());
    expect(
      relativeError(restriction.multiply(A.multiply(prolongation.multiply(v))), coarse.matrix.multiply(v)),
    ).toBeLessThan(1e-12);
  });
});

test('where f32 fails, the method and then the preconditioner move to f64, and the result says so', async () => {
  const { A } = jump3d(12);
  const scale = (i) => 10 ** (30 * Math.sin(i));
  const wild = mapValues(A, (value, i, j) => scale(i) * scale(j) * value);
  const b = sparseTimes(wild, randomVector(A.rows, 1));
  const { x, stats } = await solve(wild, b, { backend: 'webgpu', preconditioner: 'jacobi' });
  expect(trueResidual(wild, x, b)).toBeLessThanOrEqual(1e-8);
  expect(stats.backend).toBe('cpu');
  expect(stats.fallbacks[0]).toMatch(/method in f64 on the CPU/);
});
