// What the host decides, whatever the back end: refusals, and the last word on convergence.
import { describe, expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver, SparseMatrix, solve } from '../../src/index.js';
import { trueResidual } from '../support/dense.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { chain, entriesOf, fromEntries, sideBySide } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

const { A, b } = poisson2d(6);

describe('refusals', () => {
  test.each([
    [{ rtoll: 1e-6 }, /'rtoll'.*Did you mean 'rtol'/],
    [{ backend: 'wbgpu' }, /Did you mean 'webgpu'/],
    [{ method: 'gc' }, /method/],
    [{ preconditioner: 'jacoby' }, /Did you mean 'jacobi'/],
    [{ preconditioner: { type: 'amg', smoother: { type: 'chebyshev', degre: 2 } } }, /preconditioner\.smoother\.degre/],
    [{ preconditioner: { type: 'jacobi', omega: 0 } }, /omega/],
    [{ preconditioner: { sweeps: 2 } }, /preconditioner\.type/],
    [{ preconditioner: { type: 'amg', nearNullspace: [[1, 1]] } }, /nearNullspace.*36/],
    [{ preconditioner: { type: 'amg', coordinates: b } }, /blockSize/],
    [{ rtol: -1 }, /rtol/],
    [{ atol: Number.NaN }, /atol.*NaN/],
    [{ maxIterations: 2.5 }, /maxIterations/],
    [{ device: {} }, /GPUDevice/],
    [{ nullspace: 'constant' }, /nullspace/],
    [{ onProgress: true }, /onProgress/],
    ['cpu', /object/],
  ])('of the options %j', (options, message) => expectRefusal(solve(A, b, options), 'invalid-option', message));

  test('of vectors, with the place of the fault', async () => {
    await expectRefusal(solve(A, [1, 2, 3]), 'invalid-vector', /3.*36|36.*3/);
    await expectRefusal(solve(A, b.with(17, Number.NaN)), 'invalid-vector', /b\[17\].*NaN/);
    await expectRefusal(solve(A, b, { x0: b.with(4, Number.POSITIVE_INFINITY) }), 'invalid-vector', /x0\[4\]/);
    await expectRefusal(solve(A, undefined), 'invalid-vector');
  });

  test('of matrices', async () => {
    const wide = SparseMatrix.fromTriplets({ rows: 1, cols: 2, row: [0], col: [1], values: [1] });
    const triangle = fromEntries(
      36,
      entriesOf(A).filter(([i, j]) => i >= j),
    );
    const hollow = fromEntries(2, [
      [0, 0, 1],
      [0, 1, 1],
      [1, 0, 1],
    ]);
    await expectRefusal(solve(A.toCsr(), b), 'invalid-matrix', /SparseMatrix/);
    await expectRefusal(solve(wide, [1]), 'invalid-matrix', /square/);
    await expectRefusal(solve(triangle, b, { method: 'cg' }), 'unsuitable-matrix', /not symmetric/);
    await expectRefusal(createPreconditioner(hollow, 'jacobi'), 'unsuitable-matrix', /row 1/);
  });

  test('of new values', async () => {
    const solver = await createSolver(A);
    await expectRefusal(solver.update([1, 2]), 'invalid-matrix', /length/);
    await expectRefusal(solver.update(A.toCsr().values.with(5, Number.NaN)), 'invalid-matrix', /values\[5\]/);
    expectSolved(await solver.solve(b), A, b);
  });
});

describe('the verdict', () => {
  /** Refusing such input is as good as a status. */
  const unlessRefused = (solving) => solving.catch((error) => void expect(error.name).toBe('VcycleError'));

  test('is not converged for a wrong x where the norm of b overflows', async () => {
    const T = chain(400, 3);
    const huge = Float64Array.from({ length: 400 }, (_, i) => (i % 2 ? 1e307 : -1e307));
    const result = await unlessRefused(solve(T, huge));
    const shrunk = (v) => v.map((entry) => entry / 2 ** 100);
    expect(result?.converged ? trueResidual(T, shrunk(result.x), shrunk(huge)) : 0).toBeLessThanOrEqual(1e-8);
  });

  test('has a finite x where the solution overflows', async () => {
    const result = await unlessRefused(solve(fromEntries(1, [[0, 0, 1e-200]]), [1e200]));
    expect(result?.converged).toBeFalsy();
    expect([...(result?.x ?? [])].every(Number.isFinite)).toBe(true);
  });

  test('is converged from a first guess where only a pinned row has a source', async () => {
    const parts = sideBySide([fromEntries(1, [[0, 0, 1]]), poisson2d(24).A]);
    const source = new Float64Array(parts.rows).with(0, 1);
    const result = await solve(parts, source, { x0: randomVector(parts.rows, 1) });
    expectSolved(result, parts, source);
    expect(result.iterations).toBeLessThanOrEqual(16);
  });

  test('on a large diagonal matrix comes at once', async () => {
    const n = 100_000;
    const D = fromEntries(
      n,
      Array.from({ length: n }, (_, i) => [i, i, 1 + i]),
    );
    const result = await solve(D, randomVector(n, 1), { backend: 'cpu' });
    expectSolved(result, D, randomVector(n, 1));
    expect(result.iterations).toBeLessThanOrEqual(1);
  });
});

test("the caller's vectors are not changed, and may be changed as soon as the call returns", async () => {
  const [rhs, x0] = [b.slice(), randomVector(36, 1)];
  const solving = solve(A, rhs, { x0 });
  rhs.fill(Number.NaN);
  expectSolved(await solving, A, b);
  expect(x0).toEqual(randomVector(36, 1));
});
