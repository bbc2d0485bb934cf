import { describe, expect, test } from 'vitest';
import { neumann2d, poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner } from '../../src/index.js';
import { denseSolve, dot, mean, norm, relativeError, sparseTimes, times, toDense } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectRefusal } from '../support/expectations.js';
import { chain, mapValues, randomDefinite } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

/** v += omega D^-1 (d - A v), from zero. With `l1`, D's diagonal gains the sizes of the entries outside its block. */
function jacobiFormula(A, d, { sweeps = 1, omega = 1, l1 = false }) {
  const dense = toDense(A);
  const together = (i, j) => Math.floor(i / A.blockSize) === Math.floor(j / A.blockSize);
  const outside = (row, i) => row.reduce((sum, a, j) => sum + (together(i, j) ? 0 : Math.abs(a)), 0);
  const D = dense.map((row, i) => row.map((a, j) => (together(i, j) ? a + (l1 && i === j ? outside(row, i) : 0) : 0)));
  let v = new Float64Array(d.length);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    const defect = times(dense, v).map((entry, i) => d[i] - entry);
    v = denseSolve(D, defect).map((step, i) => v[i] + omega * step);
  }
  return v;
}

const chebyshevPolynomial = (degree, t) =>
  degree < 2 ? t ** degree : 2 * t * chebyshevPolynomial(degree - 1, t) - chebyshevPolynomial(degree - 2, t);

describe.each(BACKENDS)('on %s', (backend) => {
  const tolerance = backend === 'cpu' ? 1e-12 : 2e-5;

  async function applied(A, options, ...vectors) {
    const M = await createPreconditioner(A, options, { backend });
    return Promise.all(vectors.map((d) => M.apply(d))).finally(() => M.destroy());
  }

  test.each([
    [1, {}],
    [1, { sweeps: 3, omega: 0.7 }],
    [1, { sweeps: 2, l1: true }],
    [3, { sweeps: 2, omega: 0.8 }],
    [3, { sweeps: 3, l1: true }],
  ])('Jacobi with blocks of %i and %j follows its formula', async (blockSize, options) => {
    const [A, d] = [randomDefinite(45, 1, blockSize), randomVector(45, 2)];
    const [v] = await applied(A, { type: 'jacobi', ...options }, d);
    expect(relativeError(v, jacobiFormula(A, d, options))).toBeLessThan(tolerance);
  });

  test.each([1, 2, 3, 8])('Chebyshev(%i) damps each eigenvector by its polynomial', async (degree) => {
    // D^-1 A of the chain has the eigenvalues 1 - cos(angle), and Gershgorin's bound of 2 is sharp.
    const n = 99;
    const [low, high] = [4 / (1 + degree) ** 2, 2];
    const shifted = (lambda) => chebyshevPolynomial(degree, (high + low - 2 * lambda) / (high - low));
    for (const k of [7, 30, 61, 99]) {
      const angle = (k * Math.PI) / (n + 1);
      const mode = Float64Array.from({ length: n }, (_, i) => Math.sin((i + 1) * angle));
      const [v] = await applied(chain(n), { type: 'chebyshev', degree }, sparseTimes(chain(n), mode));
      const kept = 1 - shifted(1 - Math.cos(angle)) / shifted(0);
      expect(
        relativeError(
          v,
          mode.map((entry) => kept * entry),
        ),
      ).toBeLessThan(tolerance);
    }
  });

  test.each([1, 1e25, 1e-25])("'direct' and 'none' on a matrix times %d", async (factor) => {
    const [A, d] = [mapValues(randomDefinite(45, 3), (value) => factor * value), randomVector(45, 4)];
    expect(relativeError((await applied(A, 'direct', d))[0], denseSolve(toDense(A), d))).toBeLessThan(tolerance);
    expect(relativeError((await applied(A, 'none', d))[0], d)).toBeLessThan(tolerance);
  });

  test.each([{}, { smoother: 'jacobi', preSweeps: 2, postSweeps: 2 }, { smoother: { type: 'jacobi', l1: true } }])(
    'the V-cycle with %j is linear, symmetric and positive',
    async (options) => {
      const { A } = poisson2d(33);
      const [u, v] = [randomVector(A.rows, 1), randomVector(A.rows, 2)];
      const sum = u.map((entry, i) => entry + 3 * v[i]);
      const [Mu, Mv, Msum] = await applied(A, { type: 'amg', coarsenTarget: 40, ...options }, u, v, sum);
      expect(
        relativeError(
          Msum,
          Mu.map((entry, i) => entry + 3 * Mv[i]),
        ),
      ).toBeLessThan(tolerance);
      expect(Math.abs(dot(Mu, v) - dot(u, Mv))).toBeLessThan(0.1 * tolerance * norm(Mu) * norm(v));
      expect(dot(Mu, u)).toBeGreaterThan(0);
    },
  );

  test('smoothing only before is the transpose of smoothing only after', async () => {
    const { A } = poisson2d(33);
    const [u, v] = [randomVector(A.rows, 1), randomVector(A.rows, 2)];
    const [Mu] = await applied(A, { type: 'amg', coarsenTarget: 40, preSweeps: 1, postSweeps: 0 }, u);
    const [Nv] = await applied(A, { type: 'amg', coarsenTarget: 40, preSweeps: 0, postSweeps: 1 }, v);
    expect(Math.abs(dot(Mu, v) - dot(u, Nv))).toBeLessThan(0.1 * tolerance * norm(Mu) * norm(v));
  });

  test('each V-cycle at least halves the error in the energy norm', async () => {
    const { A } = poisson2d(33);
    const M = await createPreconditioner(A, { type: 'amg', coarsenTarget: 40 }, { backend });
    expect(M.describe().levels.length).toBeGreaterThanOrEqual(3);
    const energy = (v) => Math.sqrt(dot(v, sparseTimes(A, v)));
    let error = randomVector(A.rows, 1);
    for (let cycle = 0; cycle < 8; cycle++) {
      const next = (await M.apply(sparseTimes(A, error))).map((v, i) => error[i] - v);
      expect(energy(next)).toBeLessThan(0.5 * energy(error));
      error = next;
    }
    M.destroy();
  });

  test('update, describe and destroy', async () => {
    const [A, d] = [randomDefinite(45, 1), randomVector(45, 2)];
    const M = await createPreconditioner(A, 'direct', { backend });
    const next = mapValues(A, (value, i, j) => (i === j ? (2 + i) * value : value));
    await M.update(next);
    expect(relativeError(await M.apply(d), denseSolve(toDense(next), d))).toBeLessThan(tolerance);
    expect(M.describe()).toMatchObject({ backend, preconditioner: 'direct', levels: [{ rows: 45, nnz: A.nnz }] });
    await expectRefusal(M.apply([1, 2]), 'invalid-vector', /45/);
    M.destroy();
    await expectRefusal(M.apply(d), 'destroyed');
  });

  test('pre solves pinned rows, and post removes the null space', async () => {
    const pinned = await createPreconditioner(chain(5, 1e30), 'jacobi', { backend });
    const x = new Float64Array(5);
    pinned.pre(x, [3e30, 1, 1, 1, -2e30]);
    expect(relativeError(x, [3, 0, 0, 0, -2])).toBeLessThan(1e-15);
    const floating = await createPreconditioner(neumann2d(4).A, 'jacobi', { backend });
    const y = randomVector(16, 1);
    const centred = y.map((v) => v - mean(y));
    floating.post(y);
    expect(relativeError(y, centred)).toBeLessThan(1e-14);
    for (const M of [pinned, floating]) M.destroy();
  });
});
