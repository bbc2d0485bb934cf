import { describe, expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { SparseMatrix, solve } from '../../src/index.js';
import { applied, expectApplication, TOLERANCES, withPreconditioner } from '../support/applying.js';
import { denseCycle, denseLevels, inTurn } from '../support/cycles.js';
import { denseSolve, product, relativeError, times, toDense, transposed } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { incompleteLu, inverse, luSolved, scattered, submatrix, unit, unknownsOf } from '../support/formulas.js';
import { entriesOf, fromEntries, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { randomUnsymmetric, upTo } from '../support/systems.js';

function sparse(dense) {
  const entries = dense.flatMap((row, i) => row.flatMap((value, j) => (value ? [[i, j, value]] : [])));
  const [row, col, values] = transposed(entries);
  return SparseMatrix.fromTriplets({ rows: dense.length, cols: dense[0].length, row, col, values });
}

/** Two equations a cell, both driven by a pressure that diffuses. The saturation, which comes second, is local. */
function twoPhaseFlow(m) {
  const entries = entriesOf(poisson2d(m).A).flatMap(([i, j, value]) => [
    [2 * i, 2 * j, 0.7 * value],
    [2 * i + 1, 2 * j, 0.3 * value],
    [2 * i, 2 * j + 1, i === j ? 1 : j === i - 1 ? -0.2 : 0],
    [2 * i + 1, 2 * j + 1, i === j ? -1 : j === i - 1 ? 0.2 : 0],
  ]);
  return fromEntries(2 * m * m, entries, 2);
}

describe.each(BACKENDS)('on %s', (backend) => {
  describe('the two-level method', () => {
    const { A } = poisson2d(8);
    const d = randomVector(64, 1);
    const options = {
      type: 'two-level',
      smoother: { type: 'jacobi', omega: 0.7 },
      coarseSolver: 'direct',
      postSweeps: 2,
    };
    const P = upTo(64).map((i) => unit(8, i >> 3).map((one) => one * (1 + (i % 3))));
    const leaning = upTo(8).map((k) => upTo(64).map((i) => Number(i >> 3 === k)));
    const galerkin = (R, matrix) => product(R, product(toDense(matrix), P));
    const formula = (matrix, R, coarse = galerkin(R, matrix)) =>
      denseCycle([{ A: toDense(matrix), P, R }, { A: coarse }], options)(d);

    test.each([
      ['smoothed-aggregation', 1],
      ['aggregation', 1.6],
      ['classical', 1],
      ['subdomains', 1],
    ])('with the transfer %s follows its definition', (transfer, damping) =>
      withPreconditioner(A, { ...options, transfer }, { backend }, async (M) => {
        const [fine, ...lower] = denseLevels(M.hierarchy());
        expect(lower).toHaveLength(1);
        const coarse = { A: product(fine.R, product(toDense(A), fine.P)) };
        const expected = denseCycle([fine, coarse], options, damping)(d);
        expect(relativeError(await M.apply(d), expected)).toBeLessThan(TOLERANCES[backend]);
      }),
    );

    test.each([1, 1e20])("takes the caller's matrices, for A times %d", async (factor) => {
      const matrix = mapValues(A, (value) => factor * value);
      const check = (more, expected) =>
        expectApplication(
          matrix,
          { ...options, transfer: { prolongation: sparse(P), ...more } },
          d,
          { backend },
          expected,
        );
      await check({}, formula(matrix, transposed(P)));
      await check({ restriction: sparse(leaning) }, formula(matrix, leaning));
      const coarse = upTo(8).map((i) => unit(8, i).map((one) => 100 * factor * one));
      await check({ coarse: sparse(coarse) }, formula(matrix, transposed(P), coarse));
    });

    test("asks the caller's policy at set-up and at each update", () => {
      const asked = [];
      const create = (matrix) => {
        asked.push(toDense(matrix));
        return { prolongation: sparse(P) };
      };
      const next = mapValues(A, (value, i, j) => (i === j ? value + i : value));
      return withPreconditioner(A, { ...options, transfer: { create } }, { backend }, async (M) => {
        await M.update(next);
        expect(asked).toEqual([A, next].map(toDense));
        expect(relativeError(await M.apply(d), formula(next, transposed(P)))).toBeLessThan(TOLERANCES[backend]);
      });
    });

    test('refuses a transfer of the wrong shape', () => {
      const transfer = { prolongation: sparse(leaning) };
      return expectRefusal(
        applied(A, { ...options, transfer }, d, { backend }),
        'invalid-option',
        /prolongation is 8 x 64/,
      );
    });
  });

  describe('CPR', () => {
    test.each([
      [0, 'quasi-impes'],
      [1, 'quasi-impes'],
      [1, randomVector(24, 3).map((v) => 2 + v)],
    ])('case %#: solves for the pressure, unknown %i, and then smooths with ILU(0)', (pressureIndex, weights) => {
      const [A, d] = [randomUnsymmetric(12, 2, 1), randomVector(24, 2)];
      const a = toDense(A);
      const R = upTo(12).map((cell) => {
        const rows = unknownsOf([cell], 2);
        const own =
          weights === 'quasi-impes' ? inverse(submatrix(a, rows))[pressureIndex] : rows.map((i) => weights[i]);
        return scattered(24, rows, own);
      });
      const P = transposed(upTo(12).map((cell) => unit(24, 2 * cell + pressureIndex)));
      const pressure = (r) => times(P, denseSolve(product(R, product(a, P)), times(R, r)));
      const expected = inTurn(a, [pressure, (r) => luSolved(incompleteLu(A, upTo(12)), r)])(d);
      const options = { type: 'cpr', pressureIndex, weights, smoother: { type: 'ilu', ordering: 'natural' } };
      return expectApplication(A, options, d, { backend }, expected, 10);
    });

    test('takes under a third of the iterations of block ILU(0) on two-phase flow', async () => {
      const A = twoPhaseFlow(40);
      const b = randomVector(A.rows, 4);
      const result = await solve(A, b, { backend, method: 'gmres', preconditioner: 'cpr' });
      expectSolved(result, A, b);
      const alone = await solve(A, b, { backend: 'cpu', method: 'gmres', preconditioner: 'ilu' });
      expect(result.iterations).toBeLessThan(alone.iterations / 3);
    });

    test('refuses a scalar matrix, a pressure outside the block, and weights of the wrong length', async () => {
      const refusal = (A, options) => applied(A, { type: 'cpr', ...options }, randomVector(A.rows, 1), { backend });
      await expectRefusal(refusal(poisson2d(4).A), 'unsuitable-matrix', /blockSize/);
      await expectRefusal(refusal(twoPhaseFlow(4), { pressureIndex: 2 }), 'invalid-option', /pressureIndex/);
      await expectRefusal(refusal(twoPhaseFlow(4), { weights: [1, 1] }), 'invalid-option', /weights/);
    });
  });
});
