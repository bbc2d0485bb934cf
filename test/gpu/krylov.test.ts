import { describe, expect, test } from 'vitest';
import { convdiff2d, poisson2d } from '../../src/gallery/index.js';
import { solve } from '../../src/index.js';
import { denseSolve, dot, norm, relativeError, times, toDense, trueResidual } from '../support/dense.js';
import { BACKENDS } from '../support/devices.js';
import { expectSolved } from '../support/expectations.js';
import { plus, scaledBy, zeros } from '../support/formulas.js';
import { fromEntries, mapValues, randomDefinite } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { randomUnsymmetric, upTo } from '../support/systems.js';

/** The x in the k-th Krylov space that makes b - A x orthogonal to `testOf` each of that space's vectors. */
function projected(a, b, k, testOf) {
  const basis = [b];
  while (basis.length < k) basis.push(times(a, basis.at(-1)));
  const tests = basis.map(testOf);
  const weights = denseSolve(
    tests.map((t) => basis.map((v) => dot(t, times(a, v)))),
    tests.map((t) => dot(t, b)),
  );
  return basis.reduce((x, v, j) => plus(x, v, weights[j]), zeros(b.length));
}

const leastEnergy = (a, b, k) => projected(a, b, k, (v) => v);
const leastResidual = (a, b, k) => projected(a, b, k, (v) => times(a, v));

/** BiCGStab as van der Vorst states it. */
function textbookBiCgStab(a, b, steps) {
  let [x, r, p] = [zeros(b.length), b, b];
  for (let k = 0; k < steps; k++) {
    const [rho, v] = [dot(b, r), times(a, p)];
    const alpha = rho / dot(b, v);
    const s = plus(r, v, -alpha);
    const t = times(a, s);
    const omega = dot(t, s) / dot(t, t);
    [x, r] = [plus(plus(x, p, alpha), s, omega), plus(s, t, -omega)];
    p = plus(r, plus(p, v, -omega), ((dot(b, r) / rho) * alpha) / omega);
  }
  return x;
}

const N = 60;
const definite = randomDefinite(N, 1);
const indefinite = mapValues(definite, (value, i, j) => (i === j && i % 3 === 0 ? -value : value));
const unsymmetric = mapValues(randomUnsymmetric(N, 1, 2), (value, i, j) => (i === j ? Math.abs(value) : value) / 5);

describe.each(BACKENDS)('on %s', (backend) => {
  const b = randomVector(N, 3);

  async function expectIterate(A, options, expected) {
    const result = await solve(A, b, { backend, preconditioner: 'none', ...options });
    expect(result).toMatchObject({ status: 'max-iterations', iterations: options.maxIterations });
    expect(relativeError(result.x, expected)).toBeLessThan(backend === 'cpu' ? 1e-9 : 1e-4);
    expect(result.history.at(-1) / trueResidual(A, result.x, b)).toBeCloseTo(1, 3);
  }

  test.each([
    ['cg', definite, leastEnergy],
    ['minres', indefinite, leastResidual],
    ['gmres', unsymmetric, leastResidual],
    ['fgmres', unsymmetric, leastResidual],
    ['bicgstab', unsymmetric, textbookBiCgStab],
    ['richardson', unsymmetric, (a, b, k) => upTo(k).reduce((x) => plus(x, plus(b, times(a, x), -1)), zeros(N))],
  ])('the third iterate of %s is that of its definition', (method, A, iterate) =>
    expectIterate(A, { method, maxIterations: 3 }, iterate(toDense(A), b, 3)),
  );

  test('GMRES starts over from its iterate after `restart` steps', () => {
    const a = toDense(unsymmetric);
    const first = leastResidual(a, b, 2);
    const expected = plus(first, leastResidual(a, plus(b, times(a, first), -1), 2));
    return expectIterate(unsymmetric, { method: 'gmres', restart: 2, maxIterations: 4 }, expected);
  });

  test.each([
    ['cg', 'ilu', poisson2d(12).A, 35],
    ['minres', 'ssor', poisson2d(12).A, 40],
    ['bicgstab', 'ilu', convdiff2d(12).A, 60],
    ['gmres', 'ilu', convdiff2d(12).A, 150],
    ['richardson', 'ilu', unsymmetric, 12],
    ['minres', 'none', indefinite, 120],
  ])('%s with %s goes far past the precision of f32', async (method, preconditioner, A, most) => {
    const b = randomVector(A.rows, 4);
    const result = await solve(A, b, { backend, method, preconditioner, rtol: 1e-11 });
    expectSolved(result, A, b, 1e-11);
    expect(result.iterations).toBeLessThanOrEqual(most);
  });

  test.each(['minres', 'gmres', 'bicgstab'])('%s ends where its Krylov space does', async (method) => {
    const A = fromEntries(
      N,
      upTo(N).flatMap((i) => [
        [i, i, 3],
        [i, i ^ 1, 1],
      ]),
    );
    const result = await solve(A, b, { backend, method, preconditioner: 'none', rtol: 1e-5 });
    expectSolved(result, A, b, 1e-5);
    expect(result.iterations).toBe(2);
  });

  // Each matrix is regular, but takes b to a vector that is orthogonal to it.
  test.each([
    ['cg', 1],
    ['bicgstab', -1],
  ])('a breakdown of %s is a status, with a finite x', async (method, mirror) => {
    const A = fromEntries(2, [
      [0, 1, 1],
      [1, 0, mirror],
    ]);
    const result = await solve(A, [1, 0], { backend, method, preconditioner: 'none' });
    expect(result).toMatchObject({ status: 'breakdown', converged: false });
    expect(result.residual).toBeCloseTo(trueResidual(A, result.x, [1, 0]), 12);
    expectSolved(await solve(A, [1, 0], { backend, method: 'gmres', preconditioner: 'none' }), A, [1, 0]);
  });

  test.each(['minres', 'gmres', 'bicgstab'])('%s stops soon where b is outside the range of A', async (method) => {
    const A = fromEntries(
      2,
      upTo(4).map((e) => [e >> 1, e & 1, 1]),
    );
    const result = await solve(A, [1, 0], { backend, method, preconditioner: 'none', nullspace: 'none' });
    expect(['breakdown', 'stagnated']).toContain(result.status);
    expect(result.iterations).toBeLessThan(30);
    expect(trueResidual(A, result.x, [1, 0])).toBeLessThanOrEqual(1);
  });

  test("Richardson that grows is 'diverged', with a finite x", async () => {
    const result = await solve(definite, b, { backend, method: 'richardson', preconditioner: 'none' });
    expect(result.status).toBe('diverged');
    expect(Number.isFinite(norm(result.x))).toBe(true);
  });

  test.each(['fcg', 'fgmres'])('%s bears a preconditioner that changes from step to step', async (method) => {
    let calls = 0;
    const preconditioner = { apply: (d) => scaledBy(1 + (calls++ % 3), d) };
    const fixed = await solve(definite, b, { backend, method, preconditioner: 'none' });
    const result = await solve(definite, b, { backend, method, preconditioner });
    expectSolved(result, definite, b);
    expect(result.iterations).toBeLessThanOrEqual(fixed.iterations + 2);
  });
});
