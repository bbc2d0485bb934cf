import { describe, expect, test } from 'vitest';
import { aniso2d, elasticity3d, jump3d, neumann2d, poisson2d, poisson3d, spe10 } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { denseSolve, largest, mean, relativeError, sparseTimes, toDense, trueResidual } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import {
  chain,
  edge,
  entriesOf,
  floatingGrid,
  fromEntries,
  mapValues,
  randomDefinite,
  sideBySide,
} from '../support/matrices.js';
import { randomVector } from '../support/random.js';

/** The reservoir problem on two layers of a made-up field that spans four decades. */
function reservoir() {
  const kx = randomVector(60 * 220 * 85, 1).map((v) => 100 ** v);
  return spe10({ kx, kz: kx.map((k) => k / 10) }, 2);
}

/** A right-hand side in the range of A, whatever its null space. */
const consistent = (A) => sparseTimes(A, randomVector(A.rows, 5));

describe.each(BACKENDS)('on %s', (backend) => {
  async function solved(A, b, options = {}) {
    const result = await solve(A, b, { backend, ...options });
    expectSolved(result, A, b, options.rtol);
    expect(result.stats.backend).toBe(backend);
    return result;
  }

  describe('the gallery', () => {
    test.each([
      ['poisson2d', () => poisson2d(96), 1e-8, 16],
      ['poisson3d', () => poisson3d(20), 1e-8, 16],
      ['aniso2d', () => aniso2d(96), 1e-8, 16],
      ['jump3d', () => jump3d(24), 1e-6, 16],
      ['neumann2d', () => neumann2d(96), 1e-8, 16],
      ['spe10', reservoir, 1e-8, 25],
    ])('%s', async (_name, problem, rtol, cap) => {
      const { A, b } = problem();
      const { iterations, history } = await solved(A, b, { rtol });
      expect(iterations).toBeLessThanOrEqual(cap);
      expect(history).toHaveLength(iterations + 1);
      expect(history[0]).toBeCloseTo(1, 12);
      expect(history.at(-1)).toBeLessThanOrEqual(rtol);
    });

    test('elasticity3d with its coordinates', async () => {
      const { A, b, coordinates } = elasticity3d(4);
      const { iterations } = await solved(A, b, { preconditioner: { type: 'amg', coordinates } });
      expect(iterations).toBeLessThanOrEqual(30);
    });
  });

  describe('precision', () => {
    test('a contrast of 1e8 reaches 1e-4 in 20 iterations', async () => {
      const { A, b } = jump3d(48, 1e8);
      expect((await solved(A, b, { rtol: 1e-4 })).iterations).toBeLessThanOrEqual(20);
    });

    test("a tolerance beyond f64 ends soon as 'stagnated'", async () => {
      const { A, b } = jump3d(24);
      const result = await solve(A, b, { backend, rtol: 1e-12 });
      expect(result).toMatchObject({ status: 'stagnated', converged: false, stats: { fallbacks: [] } });
      expect(result.iterations).toBeLessThan(80);
      expect(trueResidual(A, result.x, b)).toBeLessThan(1e-7);
      expect(result.residual).toBeGreaterThan(1e-12);
    });

    test.each(['none', 'jacobi', 'chebyshev', 'direct', 'amg'])(
      '%s gives the dense solution',
      async (preconditioner) => {
        const [A, b] = [randomDefinite(90, 1), randomVector(90, 2)];
        const { x } = await solved(A, b, { preconditioner, method: 'fcg', rtol: 1e-13 });
        expect(relativeError(x, denseSolve(toDense(A), b))).toBeLessThan(1e-11);
      },
    );

    describe.each(['amg', 'none'])('with %s', (preconditioner) => {
      test.each([
        [2 ** 83, 1],
        [2 ** -83, 1],
        [1, 2 ** 83],
        [1, 2 ** -83],
        [-1, -1],
      ])('A times %d and b times %d give the scaled x in as many iterations', async (ofA, ofB) => {
        const { A, b } = poisson2d(24);
        const plain = await solved(A, b, { preconditioner });
        const scaled = await solved(
          mapValues(A, (v) => ofA * v),
          b.map((v) => ofB * v),
          { preconditioner },
        );
        expect(Math.abs(scaled.iterations - plain.iterations)).toBeLessThanOrEqual(1);
        expect(
          relativeError(
            scaled.x,
            plain.x.map((v) => (v * ofB) / ofA),
          ),
        ).toBeLessThan(1e-7);
      });
    });

    test('a solve of hundreds of iterations keeps its whole history', async () => {
      const { history, iterations } = await solved(chain(300), randomVector(300, 1), {
        preconditioner: 'none',
        maxIterations: 5000,
      });
      expect(iterations).toBeGreaterThanOrEqual(300);
      expect(history).toHaveLength(iterations + 1);
      expect(history.findIndex((residual) => residual < 0.9e-8)).toBeOneOf([-1, iterations]);
    });
  });

  describe('singular systems', () => {
    test('a chain with free ends has the solution of zero mean', async () => {
      const n = 5000;
      const b = Float64Array.from({ length: n }, (_, i) => Number(i === 0) - Number(i === n - 1));
      const { x } = await solved(chain(n, 1), b);
      expect(
        relativeError(
          x,
          b.map((_, i) => (n - 1) / 2 - i),
        ),
      ).toBeLessThan(1e-6);
    });

    test('neumann2d, coarsened to a single unknown', async () => {
      const { A, b } = neumann2d(96);
      const { x, iterations } = await solved(A, b, { preconditioner: { type: 'amg', coarsenTarget: 1 } });
      expect(iterations).toBeLessThanOrEqual(18);
      expect(Math.abs(mean(x))).toBeLessThan(1e-12 * largest(x));
    });

    test('floating parts, a grounded part and empty rows', async () => {
      const parts = [neumann2d(30).A, fromEntries(3, []), chain(2, 1), poisson2d(12).A, chain(700, 1)];
      const A = sideBySide(parts);
      const { x, iterations } = await solved(A, consistent(A));
      expect(iterations).toBeLessThanOrEqual(20);
      for (const part of [x.subarray(0, 900), x.subarray(900, 903), x.subarray(903, 905), x.subarray(-700)])
        expect(Math.abs(mean(part))).toBeLessThan(1e-12);
    });

    test('more floating parts than a dense coarse solve takes', async () => {
      const A = sideBySide(Array.from({ length: 1200 }, (_, k) => chain(2 + (k % 9), 1)));
      expect((await solved(A, consistent(A))).iterations).toBeLessThanOrEqual(20);
    });

    test('a floating part with a contrast of 1e6', async () => {
      const A = floatingGrid(64, (x, y) => (2 + Math.sin(x + 2 * y)) * ((x & 15) > 5 && (y & 15) > 5 ? 1e6 : 1));
      expect((await solved(A, neumann2d(64).b, { rtol: 1e-6 })).iterations).toBeLessThanOrEqual(25);
    });

    test('a floating part in blocks', async () => {
      const { A: scalar, b } = neumann2d(40);
      const A = fromEntries(scalar.rows, entriesOf(scalar), 2);
      expect((await solved(A, b)).iterations).toBeLessThanOrEqual(30);
    });

    test("a right-hand side outside the range is 'inconsistent', with the least-squares x", async () => {
      const { A, b } = neumann2d(24);
      const result = await solve(
        A,
        b.map((v) => v + 0.01),
        { backend },
      );
      expect(result).toMatchObject({ status: 'inconsistent', converged: false });
      expect(result.iterations).toBeLessThanOrEqual(16);
      expect(trueResidual(A, result.x, b)).toBeLessThan(2e-8);
      expect((await solve(chain(100, 1), new Float64Array(100).fill(1), { backend })).status).toBe('inconsistent');
    });

    test('a system with no solution never converges, even where its null space is not known', async () => {
      const { A, b } = neumann2d(24);
      const rhs = b.map((v) => v + 0.01);
      const result = await solve(A, rhs, { backend, nullspace: 'none', maxIterations: 100 });
      expect(result.converged).toBe(false);
      expect(result.x.every(Number.isFinite)).toBe(true);
      expect(result.residual).toBeGreaterThan(0.01);
    });
  });

  describe('awkward systems', () => {
    test('no unknowns, one unknown, b = 0 and an exact first guess', async () => {
      const { A } = poisson2d(24);
      const x0 = randomVector(A.rows, 1);
      const done = { converged: true, iterations: 0, residual: 0 };
      expect(await solve(fromEntries(0, []), [], { backend })).toMatchObject(done);
      expect([...(await solve(fromEntries(1, [[0, 0, 4]]), [2], { backend })).x]).toEqual([0.5]);
      const zero = new Float64Array(A.rows);
      expect(await solve(A, zero, { backend, x0 })).toMatchObject({ ...done, x: zero });
      expect(await solve(A, sparseTimes(A, x0), { backend, x0 })).toMatchObject({ ...done, x: x0 });
    });

    test.each([1e30, 1e50])('penalty rows of %d do not hide the others', async (penalty) => {
      const { x } = await solved(chain(11, penalty), [penalty, ...new Array(10).fill(0)]);
      expect(
        relativeError(
          x,
          x.map((_, i) => 1 - i / 10),
        ),
      ).toBeLessThan(1e-7);
    });

    test('penalty rows of 1e30 along the edge of a grid cost no extra iterations', async () => {
      const grid = poisson2d(48);
      const A = mapValues(grid.A, (value, i, j) => (i === j && i < 48 ? 1e30 : value));
      expect((await solved(A, grid.b.fill(1e30, 0, 48))).iterations).toBeLessThanOrEqual(16);
    });

    test('boundary rows that are replaced by identity rows', async () => {
      const m = 48;
      const onBoundary = (i) => [i % m, Math.floor(i / m)].some((c) => c === 0 || c === m - 1);
      const A = mapValues(poisson2d(m).A, (value, i, j) => (onBoundary(i) ? Number(i === j) : value));
      expect((await solved(A, randomVector(m * m, 1))).iterations).toBeLessThanOrEqual(16);
    });

    test('a hub that touches every unknown', async () => {
      const grid = poisson2d(64).A;
      const spokes = Array.from({ length: grid.rows }, (_, i) => edge(i, grid.rows, 0.01)).flat();
      const A = fromEntries(grid.rows + 1, [...entriesOf(grid), ...spokes]);
      expect((await solved(A, randomVector(A.rows, 1))).iterations).toBeLessThanOrEqual(20);
    });
  });

  describe('a solver', () => {
    const { A, b } = poisson2d(24);

    test('stops at maxIterations or at atol, and reports the true residual', async () => {
      const short = await solve(A, b, { backend, maxIterations: 3 });
      expect(short).toMatchObject({ status: 'max-iterations', converged: false, iterations: 3 });
      expect(short.residual / trueResidual(A, short.x, b)).toBeCloseTo(1, 8);
      const loose = await solve(A, b, { backend, rtol: 0, atol: 24e-3 });
      expectSolved(loose, A, b, 1e-3);
      expect(loose.residual).toBeGreaterThan(1e-6);
    });

    test('repeats itself bit for bit: after an abort, after a short solve, and at once', async () => {
      const { x } = await solved(A, b);
      const solver = await createSolver(A, { backend });
      const other = randomVector(A.rows, 1);
      const controller = new AbortController();
      await expectRefusal(
        solver.solve(other, { signal: controller.signal, onProgress: () => controller.abort() }),
        'aborted',
      );
      expect((await solver.solve(b)).x).toEqual(x);
      const results = await Promise.all([
        solver.solve(other, { maxIterations: 2 }),
        solver.solve(b),
        solver.solve(other),
      ]);
      expect(results[1].x).toEqual(x);
      expectSolved(results[2], A, other);
      solver.destroy();
    });

    test('refreshes every level in an update, and survives a refused one', async () => {
      const solver = await createSolver(A, {
        backend,
        method: 'cg',
        preconditioner: { type: 'amg', coarsenTarget: 20 },
      });
      const before = await solver.solve(b);
      const next = mapValues(A, (value, i, j) => 1000 * (i === j ? value + 0.01 : value));
      await solver.update(next.toCsr().values);
      const after = await solver.solve(b);
      expectSolved(after, next, b);
      expect(after.iterations).toBeLessThanOrEqual(before.iterations + 1);
      await expectRefusal(solver.update(mapValues(A, (value, i, j) => (i < j ? 0 : value))), 'unsuitable-matrix');
      await expectRefusal(solver.update(chain(A.rows)), 'invalid-matrix', /pattern/);
      expect((await solver.solve(b)).x).toEqual(after.x);
      await solver.update(A);
      expect((await solver.solve(b)).x).toEqual(before.x);
      solver.destroy();
    });

    test('follows an update that cuts a floating part in two', async () => {
      const whole = floatingGrid(48, () => 1);
      const cut = floatingGrid(48, (x) => Number(x !== 22));
      const solver = await createSolver(whole, { backend });
      await solver.update(cut);
      const result = await solver.solve(consistent(cut));
      expectSolved(result, cut, consistent(cut));
      expect(result.iterations).toBeLessThanOrEqual(40);
      solver.destroy();
    });

    test('describes its levels', async () => {
      const solver = await createSolver(A, { backend });
      const description = solver.describe();
      const { levels } = description;
      expect(description).toMatchObject({ backend, method: 'cg', preconditioner: 'amg' });
      expect(levels[0]).toMatchObject({ rows: A.rows, nnz: A.nnz, blockSize: 1 });
      expect(levels.at(-1).rows).toBeLessThan(A.rows / 3);
      expect(description.operatorComplexity).toBeCloseTo(levels.reduce((sum, { nnz }) => sum + nnz, 0) / A.nnz, 12);
      expect('adapter' in description).toBe(backend === 'webgpu');
      expect(JSON.parse(JSON.stringify(description))).toEqual(description);
      expect(String(description)).toMatch(/0 +576 +2,784/);
      solver.destroy();
    });

    test('stops at once when destroyed at work, and refuses later calls', async () => {
      const solver = await createSolver(A, { backend });
      let reports = 0;
      const onProgress = () => {
        solver.destroy();
        if (++reports > 100) throw new Error('This breaks what would be an endless loop.');
      };
      await expectRefusal(solver.solve(b, { onProgress }), 'destroyed');
      expect(reports).toBeLessThanOrEqual(2);
      await expectRefusal(solver.solve(b), 'destroyed');
      await expectRefusal(solver.update(A), 'destroyed');
    });
  });
});
