import { describe, expect, test } from 'vitest';
import { elasticity3d, poisson2d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { expectApplication, withPreconditioner } from '../support/applying.js';
import { solveEncoded } from '../support/buffers.js';
import { denseSolve, dot, product, sparseTimes, times, toDense, trueResidual } from '../support/dense.js';
import { BACKENDS, modestDevice } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { inverse, plus, scaledBy, submatrix } from '../support/formulas.js';
import { entriesOf, fromEntries, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import {
  bordered,
  diffusion,
  interleaved,
  negated,
  staggeredFlow,
  stokesElements,
  tiedGrids,
  withMeanPressure,
} from '../support/saddle-points.js';
import { upTo } from '../support/systems.js';

const matrixOf = ({ rows, entries }, blockSize = 1) => fromEntries(rows, entries, blockSize);
const consistent = (A) => Float64Array.from(sparseTimes(A, randomVector(A.rows, 1)));
const wave = (k, i) => Math.cos((k * i) / 50);
const ripple = (k, i) => Math.sin(i + k);
const stokes = staggeredFlow([20, 20]);
const zeroMean = (shape) => bordered(diffusion(shape, { wall: 0 }), 1, () => 1);

function withPatchMeans(m, patches) {
  const { rows, entries } = diffusion([m, m], { wall: 0 });
  const patchOf = (i) => rows + Math.floor(((i % m) * patches) / m) + patches * Math.floor((i * patches) / rows);
  const means = upTo(rows).flatMap((i) => [
    [patchOf(i), i, 1],
    [i, patchOf(i), 1],
  ]);
  return { rows: rows + patches ** 2, entries: entries.concat(means) };
}

/** Each has the most iterations that it may take, and whether it is among the few that a software GPU has time for. */
const KINDS = [
  ['Stokes flow', () => stokes, 20, true],
  ['a negated system with interleaved constraints', () => negated(interleaved(staggeredFlow([8, 8, 8]))), 20],
  ['a long channel', () => staggeredFlow([200, 6]), 20],
  ['unsteady Stokes flow', () => staggeredFlow([30, 30], { mass: () => 0.5 }), 18],
  ['Darcy flow', () => staggeredFlow([30, 30], { diffusion: 0, mass: ([x]) => (x % 8 ? 1 : 1e6) }), 22],
  ['flow over a porous bed', () => staggeredFlow([30, 30], { mass: ([x]) => (x > 15 ? 100 : 0) }), 40],
  ['Oseen flow', () => staggeredFlow([20, 20], { wind: 10 }), 35, true],
  ['poroelasticity', () => staggeredFlow([30, 30], { seepage: 10 }), 20],
  ['Taylor-Hood elements', () => stokesElements([10, 10], 2), 40],
  ['stabilised elements', () => stokesElements([20, 20], 1), 25],
  ['stabilised elements with convection', () => stokesElements([20, 20], 1, 2), 45],
  ['floating grids that multipliers hold', () => tiedGrids([20, 20]), 16, true],
  ['the means of 64 patches', () => withPatchMeans(32, 8), 40],
  ['a zero mean', () => zeroMean([40, 40]), 12],
  ['a zero mean pressure', () => withMeanPressure(stokes), 22, true],
  ['a nonsymmetric border', () => bordered(diffusion([30, 30], { wind: 1 }), 3, wave, ripple, 5), 14],
] as const;

describe.each(BACKENDS)('schur on %s', (backend) => {
  const options = { backend, method: 'fgmres', preconditioner: 'schur' } as const;
  const isCpu = backend === 'cpu';

  test.each(KINDS.filter((kind) => isCpu || kind[3]))('solves %s', async (_name, make, most) => {
    const A = matrixOf(make());
    const b = consistent(A);
    const result = await solve(A, b, options);
    expectSolved(result, A, b);
    expect(result.iterations).toBeLessThanOrEqual(isCpu ? most : 1.3 * most);
  });

  test('sums a row of 40,000 entries', async () => {
    const A = matrixOf(zeroMean([200, 200]));
    const b = randomVector(A.rows, 2);
    const result = await solve(A, b, options);
    expectSolved(result, A, b);
    expect(result.iterations).toBeLessThanOrEqual(16);
  });

  describe('against dense blocks', () => {
    function blocksOf(system) {
      const K = toDense(matrixOf(system));
      const [u, p] = [upTo(system.primaries), upTo(system.rows).slice(system.primaries)];
      const d = [...randomVector(system.rows, 3)];
      const [A, G, B, C] = [submatrix(K, u), submatrix(K, u, p), submatrix(K, p, u), submatrix(K, p)];
      const complement = (X) => product(B, product(X, G)).map((row, i) => plus(row, C[i], -1));
      return { K, A, G, d, f: d.slice(0, u.length), g: d.slice(u.length), complement };
    }

    test.each(['triangular', 'diagonal'])('the %s form follows its definition', (form) => {
      const system = staggeredFlow([6, 6], { wind: 1, seepage: 0.1 });
      system.entries.push([system.rows - 1, system.rows - 1, -1]);
      const { A, G, d, f, g, complement } = blocksOf(system);
      const S = complement(A.map((row, i) => row.map((entry, j) => (i === j ? 1 / entry : 0))));
      const p = scaledBy(form === 'diagonal' ? 1 : -1, denseSolve(S, g));
      const u = denseSolve(A, form === 'diagonal' ? f : plus(f, times(G, p), -1));
      const choice = { type: 'schur', primary: 'direct', complement: 'direct', form };
      return expectApplication(matrixOf(system), choice, d, { backend }, [...u, ...p], 10);
    });

    test("a border gives the inverse of the matrix that has the primary preconditioner for A's block", () => {
      const system = bordered(diffusion([5, 5]), 2, wave, ripple, 3);
      const { K, d } = blocksOf(system);
      const M = K.map((row, i) => row.map((entry, j) => (i === j || Math.max(i, j) >= 25 ? entry : 0)));
      const choice = { type: 'schur', constraints: [26, 25], primary: 'jacobi' };
      return expectApplication(matrixOf(system), choice, d, { backend }, times(inverse(M), d), 10);
    });
  });

  test.each([
    ['Stokes flow', () => stokes, 45],
    ...(isCpu
      ? [
          ['its negative', () => negated(stokes), 45],
          ['ties', () => tiedGrids([20, 20]), 30],
          ['a zero mean pressure', () => withMeanPressure(stokes), 50],
          ['a definite border', () => bordered(diffusion([30, 30]), 1, () => 0.01, undefined, 50), 16],
        ]
      : []),
  ])('the diagonal form serves MINRES on %s', async (_name, make, most) => {
    const A = matrixOf(make());
    const b = consistent(A);
    const preconditioner = { type: 'schur', form: 'diagonal' } as const;
    const result = await solve(A, b, { backend, method: 'minres', preconditioner });
    expectSolved(result, A, b);
    expect(result.iterations).toBeLessThanOrEqual(isCpu ? most : 1.5 * most);
    const [v, w] = [4, 5].map((seed) => randomVector(A.rows, seed));
    await withPreconditioner(A, preconditioner, { backend }, async (M) => {
      const [Mv, Mw] = [await M.apply(v), await M.apply(w)];
      expect(Math.abs(dot(w, Mv) - dot(v, Mw))).toBeLessThan(1e-4 * Math.sqrt(dot(v, Mv) * dot(w, Mw)));
    });
  });

  test.each(isCpu ? [false] : [true])('takes new values, with worker: %s', async (worker) => {
    const A = matrixOf(withMeanPressure(stokes));
    const stiffer = mapValues(A, (value, i, j) => (Math.max(i, j) < stokes.primaries ? 1e3 * value : value));
    using solver = await createSolver(A, { ...options, worker });
    await solver.update(stiffer);
    const b = consistent(stiffer);
    const result = await solver.solve(b);
    expectSolved(result, stiffer, b);
    expect(result.iterations).toBeLessThanOrEqual(30);
  });

  describe.runIf(isCpu)('in set-up', () => {
    const A = matrixOf(stokes);
    const b = consistent(A);
    const schurWith = (more, matrix = A) =>
      solve(matrix, consistent(matrix), { ...options, preconditioner: { type: 'schur', ...more } });

    test("describes the primary block's levels", () =>
      withPreconditioner(A, 'schur', { backend }, (M) => {
        const rows = M.describe().levels.map((level) => level.rows);
        expect(rows.slice(0, 2)).toEqual([stokes.rows, stokes.primaries]);
        expect(rows.length).toBeGreaterThan(2);
        expect(M.hierarchy().levels.map(({ matrix }) => matrix.rows)).toEqual(rows);
      }));

    test("keeps the blocks of each node's primary unknowns", async () => {
      const { rows, entries } = stokesElements([15, 15], 1);
      const byNode = (i) => 3 * (i % (rows / 3)) + Math.floor(i / (rows / 3));
      const blocks = matrixOf({ rows, entries: entries.map(([i, j, value]) => [byNode(i), byNode(j), value]) }, 3);
      expectSolved(await schurWith({}, blocks), blocks, consistent(blocks));
      await withPreconditioner(blocks, 'schur', { backend }, (M) => expect(M.describe().levels[1].blockSize).toBe(2));
    });

    test.each([false, true])(
      'finds the nodes of a solid with multipliers, numbered by component: %s',
      async (byComponent) => {
        const { A: solid, coordinates } = elasticity3d(5);
        const n = solid.rows;
        const place = (i) => (byComponent ? (i % 3) * (n / 3) + Math.floor(i / 3) : i);
        const supports = upTo(40).flatMap((k) => [
          [n + k, place(k), 1],
          [place(k), n + k, 1],
        ]);
        const held = fromEntries(
          n + 40,
          entriesOf(solid)
            .map(([i, j, value]) => [place(i), place(j), value])
            .concat(supports),
        );
        for (const more of [{}, { primary: { type: 'amg', coordinates } }]) {
          expectSolved(await schurWith(more, held), held, consistent(held));
          await withPreconditioner(held, { type: 'schur', ...more }, { backend }, (M) =>
            expect(M.describe().levels[1].blockSize).toBe(3),
          );
        }
      },
    );

    test('takes the option dynamic, which classical coarsening does not', async () => {
      const oseen = matrixOf(staggeredFlow([20, 20], { wind: 10 }));
      expectSolved(await solve(oseen, consistent(oseen), { ...options, dynamic: true }), oseen, consistent(oseen));
    });

    test("takes the caller's own code for both blocks, of a saddle point and of a border", async () => {
      const jacobi = { apply: async (d, block) => block.diagonal().map((entry, i) => d[i] / entry) };
      for (const matrix of [
        matrixOf(staggeredFlow([7, 7])),
        matrixOf(zeroMean([7, 7])),
        matrixOf(withMeanPressure(staggeredFlow([7, 7]))),
      ]) {
        for (const more of [{ primary: jacobi }, { complement: jacobi }])
          expectSolved(await schurWith(more, matrix), matrix, consistent(matrix));
      }
    });

    test('splits two coupled fields of a definite matrix', async () => {
      const { A } = poisson2d(20);
      for (const form of ['triangular', 'diagonal'])
        expectSolved(await schurWith({ constraints: upTo(200), form }, A), A, consistent(A));
    });

    test('keeps the complement sparse where one unknown is in every constraint', async () => {
      const { rows, entries } = diffusion([40, 40]);
      const ties = upTo(1000).flatMap((k) => [
        [rows + k, 0, 1],
        [0, rows + k, 1],
        [rows + k, k + 1, -1],
        [k + 1, rows + k, -1],
      ]);
      const tied = matrixOf({ rows: rows + 1000, entries: entries.concat(ties) });
      let stored = 0;
      const complement = {
        apply(d, S) {
          stored = S.nnz;
          return d;
        },
      };
      const constraints = upTo(1000).map((k) => rows + k);
      await withPreconditioner(tied, { type: 'schur', constraints, complement }, { backend }, (M) =>
        M.apply(consistent(tied)),
      );
      expect(stored).toBe(1000);
      expectSolved(await schurWith({}, tied), tied, consistent(tied));
    });

    test('takes a pinned pressure as a primary unknown or as a constraint', async () => {
      const pressures = upTo(stokes.rows).slice(stokes.primaries);
      for (const constraints of [undefined, pressures]) {
        const preconditioner = { type: 'schur', constraints } as const;
        const result = await solve(A, b, { ...options, preconditioner, fixed: [pressures[0]] });
        expect(result.status).toBe('converged');
        expect(result.iterations).toBeLessThanOrEqual(30);
      }
    });

    test('says so where the matrix has no such blocks', async () => {
      await expectRefusal(
        schurWith({}, poisson2d(10).A),
        'unsuitable-matrix',
        /saddle point.*no row has a zero diagonal/,
      );
      const cycle = (diagonal) =>
        fromEntries(
          100,
          upTo(100).flatMap((i) => [
            [i, (i + 1) % 100, 1],
            [i, i, diagonal(i)],
          ]),
        );
      await expectRefusal(
        schurWith(
          {},
          cycle(() => 0),
        ),
        'unsuitable-matrix',
        /every row has a zero diagonal/,
      );
      await expectRefusal(
        schurWith(
          {},
          cycle((i) => 2 * (i % 2)),
        ),
        'unsuitable-matrix',
        /50 of the 50 constraints/,
      );
    });

    test.each([
      [{ constraints: 3 }, /constraints must be an array of indices/],
      [{ constraints: [1, 2.5] }, /constraints\[1\] is 2.5/],
      [{ constraints: [1, 5000] }, /constraints\[1\] is 5000, but the matrix has 1160 rows/],
      [{ constraints: [] }, /names none/],
      [{ constraints: upTo(stokes.rows) }, /names all/],
      [{ primary: { type: 'amg', nearNullspace: [[1]] } }, /primary block.*760 rows/],
    ])('refuses bad options: %#', (more, message) => expectRefusal(schurWith(more), 'invalid-option', message));
  });
});

test.runIf(BACKENDS.includes('webgpu'))('schur solves in an encoder', async () => {
  const A = matrixOf(stokes);
  const b = consistent(A);
  const device = await modestDevice();
  using solver = await createSolver(A, { device, preconditioner: 'schur' });
  const { x, status } = await solveEncoded(device, solver, b, { rtol: 1e-4, maxIterations: 16 });
  expect(status).toBe('converged');
  expect(trueResidual(A, x, b)).toBeLessThan(2e-4);
});
