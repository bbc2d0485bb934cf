// What 'auto' finds in a matrix, and the hints that it takes.
import { describe, expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { bufferOf, read, solveEncoded, submit } from '../support/buffers.js';
import { norm, relativeError, sparseTimes, trueResidual } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectSolved } from '../support/expectations.js';
import { floatingGrid, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { cantilever, withScaledRows } from '../support/structures.js';

const solid = cantilever();
const { coordinates, byNode, byComponent } = solid;
const shifted = (A) => mapValues(A, (value, i, j) => Math.fround(i === j ? 1.25 * value : value));

describe.each(BACKENDS)('on %s', (backend) => {
  test.each([
    ['node', byNode, {}],
    ['component', byComponent, {}],
    ['component, with coordinates', byComponent, { coordinates }],
  ])('a solid numbered by %s takes the iterations of one in blocks', async (_name, { A, b }, hints) => {
    const inBlocks = await solve(solid.A, solid.b, { backend, preconditioner: { type: 'amg', ...hints } });
    using solver = await createSolver(A, { backend, ...hints });
    const result = await solver.solve(b);
    expectSolved(result, A, b);
    expect(result.stats.fallbacks.length).toBeLessThanOrEqual(inBlocks.stats.fallbacks.length);
    expect(result.iterations).toBeLessThanOrEqual(inBlocks.iterations + 2);
    await solver.update(shifted(A));
    expectSolved(await solver.solve(b), shifted(A), b);
  });

  test('fixed unknowns are those of the caller, in a worker too', async () => {
    const { A, b } = byComponent;
    const fixed = [1, 200, 575];
    const { x, converged } = await solve(A, b, { backend, fixed, coordinates, worker: true });
    expect(converged).toBe(true);
    const image = sparseTimes(A, x).map((entry, i) => (fixed.includes(i) ? x[i] : entry));
    expect(relativeError(image, b)).toBeLessThan(1e-7);
  });

  test.each([
    ['Poisson', poisson2d(30)],
    ['a solid', byComponent],
  ])('%s with scaled rows is solved by CG, in the norm of the rows as given', async (_name, plain) => {
    const { A, b } = withScaledRows(plain, 2);
    const [result, unscaled] = [await solve(A, b, { backend }), await solve(plain.A, plain.b, { backend })];
    expectSolved(result, A, b);
    expect(result.stats.method).toBe('cg');
    expect(result.iterations).toBeLessThanOrEqual(1.2 * unscaled.iterations + 1);
    expect((result.history.at(-2) as number) / result.history[0]).toBeGreaterThan(1e-9);
  });

  test('a closed box with scaled rows has a solution only for a b in its range', async () => {
    const { A, b } = withScaledRows({ A: floatingGrid(24, () => 1), b: randomVector(576, 3) }, 1);
    const inRange = sparseTimes(A, b);
    expectSolved(await solve(A, inRange, { backend }), A, inRange);
    expect((await solve(A, b.map(Math.abs), { backend })).status).toBe('inconsistent');
  });

  test.runIf(backend === 'webgpu').each([false, true])(
    'frames keep the numbering, with dynamic: %s',
    async (dynamic) => {
      const { A, b } = byComponent;
      using solver = await createSolver(A, { backend, dynamic });
      const device = solver.device as GPUDevice;
      const next = shifted(A);
      submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, next.toCsr().values)));
      const options = { rtol: 1e-4, maxIterations: 12 };
      const { x } = await solveEncoded(device, solver, b, options);
      expect(trueResidual(next, x, b)).toBeLessThan(1e-4);

      // The caller's own operator, here the identity, works on vectors as the caller numbers them.
      const operator = { encode: (encoder, { x, y }) => encoder.copyBufferToBuffer(x, 0, y, 0, 4 * A.rows) };
      const copied = await solveEncoded(device, solver, b, { ...options, operator }, b);
      expect(copied).toMatchObject({ x: b, converged: true, iterations: 0 });

      // A stride counts from one of the caller's blocks to the next.
      const padded = { buffer: bufferOf(device, new Float64Array(2 * A.rows)), stride: 2 };
      submit(device, (encoder) => solver.encode(encoder, { b: bufferOf(device, b), x: padded }, options));
      expect((await read(device, padded.buffer)).filter((_, k) => k % 2 === 0)).toEqual(x);
    },
  );

  test.runIf(backend === 'webgpu').each([
    ['Poisson', poisson2d(20), []],
    ['a solid with fixed unknowns', { ...byComponent, A: shifted(byComponent.A) }, [7, 300]],
  ])('frames judge the scaled rows of %s as given, even once they hide no symmetry', async (_name, plain, fixed) => {
    const { A, b: exact } = withScaledRows(plain, 0.5);
    const b = exact.map((entry, i) => (fixed.includes(i) ? 0 : Math.fround(entry)));
    using solver = await createSolver(A, { backend, fixed });
    expect(solver.describe().method).toBe('cg');
    const device = solver.device as GPUDevice;
    const skewed = mapValues(A, (value, i, j) => Math.fround((j === i + 1 && i % 3 === 0 ? 1.5 : 2) * value));
    for (const matrix of [A, skewed]) {
      if (matrix !== A)
        submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, matrix.toCsr().values)));
      const { x } = await solveEncoded(device, solver, b, { rtol: 1e-4, maxIterations: 10 });
      const { converged, residual } = await solver.readStatus();
      const image = sparseTimes(matrix, x).map((entry, i) => (fixed.includes(i) ? x[i] : entry));
      expect(converged).toBe(true);
      expect((residual * norm(b)) / norm(image.map((entry, i) => entry - b[i]))).toBeCloseTo(1, 1);
    }
    expect((await solver.solve(b)).stats).toMatchObject({ method: 'fgmres', fallbacks: [] });
  });
});
