import { describe, expect, test } from 'vitest';
import { createSolver, solve } from '../../src/index.js';
import { bufferOf, inF32, solveEncoded, submit } from '../support/buffers.js';
import { denseSolve, norm, relativeError, sparseTimes, toDense } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectRefusal } from '../support/expectations.js';
import { entriesOf, floatingGrid, fromEntries, mapValues, randomDefinite } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

const fixed = [77, 0, 5, 5, 143];
const grid = floatingGrid(12, () => 1);
const b = inF32(randomVector(144, 1));
/** Row 5 stores no diagonal, and row 77 nothing at all. */
const gappy = fromEntries(
  144,
  entriesOf(grid).filter(([i, j]) => i !== 77 && (i !== 5 || j !== 5)),
);
const heavier = (A) => mapValues(A, (value, i, j) => (i === j ? 1.5 * value : value));
const preconditioner = { type: 'amg', coarsenTarget: 20 };

const solutionOf = (A) =>
  denseSolve(
    toDense(A).map((row, i) => (fixed.includes(i) ? row.map((_, j) => Number(i === j)) : row)),
    b,
  );

/** The residual of the other rows, beside the right-hand side that they are left with. */
function reducedResidual(A, x) {
  const ofOthers = (v) => norm(sparseTimes(A, v).map((entry, i) => (fixed.includes(i) ? 0 : b[i] - entry)));
  return ofOthers(x) / ofOthers(b.map((entry, i) => (fixed.includes(i) ? entry : 0)));
}

const MATRICES = [
  ['a grid that would float', mapValues(grid, (value) => value)],
  ['the same times 2^40', mapValues(grid, (value) => 2 ** 40 * value)],
  ['rows with no diagonal', gappy],
  ['parts of blocks', mapValues(randomDefinite(144, 2, 3), Math.fround)],
];

describe.each(BACKENDS)('on %s', (backend) => {
  test.each(MATRICES)('with %s, x_i = b_i and CG solves for the rest, after an update too', async (_name, A) => {
    using solver = await createSolver(A, { backend, fixed, preconditioner });
    for (const matrix of [A, heavier(A)]) {
      await solver.update(matrix);
      const { x, residual, stats } = await solver.solve(b);
      expect(stats).toMatchObject({ method: 'cg', fallbacks: [] });
      expect(fixed.map((i) => x[i])).toEqual(fixed.map((i) => b[i]));
      expect(reducedResidual(matrix, x)).toBeLessThanOrEqual(1e-8);
      expect(residual / reducedResidual(matrix, x)).toBeCloseTo(1, 2);
      expect(relativeError(x, solutionOf(matrix))).toBeLessThan(1e-6);
    }
  });

  test('all unknowns may be fixed, or none', async () => {
    expect((await solve(grid, b, { backend, fixed: [...b.keys()] })).x).toEqual(b);
    const A = heavier(grid);
    expect((await solve(A, b, { backend, fixed: [] })).x).toEqual((await solve(A, b, { backend })).x);
  });

  test.each([
    [[3, 144], /fixed\[1\] is 144.*144 rows/],
    [[-1], /fixed\[0\] is -1/],
    [[0, 1, 2.5], /fixed\[2\] is 2.5/],
    [[Number.NaN], /fixed\[0\] is NaN/],
    [7, /fixed must be an array/],
    [Array.from({ length: 144 }, (_, i) => i % 2), /like a mask/],
  ])('fixed: %j is refused', (indices, message) =>
    expectRefusal(solve(grid, b, { backend, fixed: indices }), 'invalid-option', message),
  );
});

test.each(MATRICES)('with %s, a frame holds the fixed unknowns, after encodeUpdate too', async (_name, A) => {
  using solver = await createSolver(A, { backend: 'webgpu', fixed, preconditioner });
  const { device } = solver;
  for (const matrix of [A, heavier(A)]) {
    if (matrix !== A)
      submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, matrix.toCsr().values)));
    const { x, converged, residual } = await solveEncoded(device, solver, b, { rtol: 1e-4 });
    expect(converged).toBe(true);
    expect(fixed.map((i) => x[i])).toEqual(fixed.map((i) => b[i]));
    expect(residual / reducedResidual(matrix, x)).toBeCloseTo(1, 1);
    expect(relativeError(x, solutionOf(matrix))).toBeLessThan(1e-2);
  }
});
