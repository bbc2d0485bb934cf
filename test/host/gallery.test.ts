import { expect, test } from 'vitest';
import {
  aniso2d,
  convdiff2d,
  elasticity3d,
  jump3d,
  neumann2d,
  poisson2d,
  poisson3d,
  spe10,
} from '../../src/gallery/index.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { toDense } from '../support/dense.js';

const largest = (v) => v.reduce((max, x) => Math.max(max, Math.abs(x)), 0);
const distance = (u, v) => largest(u.map((x, i) => x - v[i]));
const ones = (A) => new Float64Array(A.rows).fill(1);
const asymmetry = (A) => largest(toDense(A).flatMap((row, i, dense) => row.map((v, j) => v - dense[j][i])));
const field = (value) => new Float64Array(60 * 220 * 3).map((_, i) => value(i));

test.each([
  ['poisson2d', poisson2d, [1, 1]],
  ['aniso2d', aniso2d, [1, 1e-3]],
  ['poisson3d', poisson3d, [1, 1, 1]],
])('%s has the sine modes as eigenvectors', (_, problem, weights) => {
  const m = 7;
  const { A, b } = problem(m);
  const angle = (axis) => ((axis + 1) * Math.PI) / (m + 1);
  const mode = b.map((_, i) =>
    weights.reduce((v, _, axis) => v * Math.sin(angle(axis) * ((Math.floor(i / m ** axis) % m) + 1)), 1),
  );
  const eigenvalue = weights.reduce((sum, w, axis) => sum + w * (2 - 2 * Math.cos(angle(axis))), 0);
  expect(b).toEqual(new Float64Array(m ** weights.length).fill(1));
  expect(
    distance(
      A.multiply(mode),
      mode.map((v) => eigenvalue * v),
    ),
  ).toBeLessThan(1e-13);
});

test('jump3d couples cells by the harmonic mean of their conductivities', () => {
  const { A } = jump3d(5, 1e4);
  const k = (1e4 * (2 + Math.sin(12))) / 2;
  const corner = 2 + 5 * (2 + 5 * 2);
  expect(toDense(A)[corner][corner - 1]).toBeCloseTo(-2 / (1 + 1 / k), 13);
  expect(toDense(A)[0][0]).toBe(6);
  expect(asymmetry(A)).toBe(0);
});

test('neumann2d is singular and consistent', () => {
  const { A, b } = neumann2d(9);
  expect(largest(A.multiply(ones(A)))).toBe(0);
  expect(b.reduce((sum, v) => sum + v)).toBeCloseTo(0, 12);
  expect(largest(b)).toBeGreaterThan(0.5);
});

test('convdiff2d takes convection from the upwind side', () => {
  // At (x, y) = (1/2, 1/4) the flow is (-1/2, 0), and h / viscosity is 250.
  expect(toDense(convdiff2d(3).A)[1]).toEqual([-1, 129, -126, 0, -1, 0, 0, 0, 0]);
});

test('spe10 has a linear pressure where the permeability does not vary along the flow', () => {
  const kx = field((i) => 1 + (i % 60) + 100 * Math.floor(i / 13200));
  const { A, b } = spe10({ kx, kz: field((i) => 2 + Math.sin(i)) }, 2);
  const pressure = b.map((_, i) => 1 - ((Math.floor(i / 60) % 220) + 0.5) / 220);
  expect(A.rows).toBe(26400);
  expect(b[0]).toBe(8);
  expect(distance(A.multiply(pressure), b)).toBeLessThan(1e-11);
});

test('elasticity3d resists a rotation only at the clamp, and stores the energy of a uniform strain', () => {
  const { A, b, coordinates } = elasticity3d(2);
  const displace = (u) => b.map((_, i) => u(...coordinates.subarray(i - (i % 3)))[i % 3]);
  const energy = (u) => A.multiply(u).reduce((sum, f, i) => sum + f * u[i], 0);
  const force = A.multiply(displace((x, y, z) => [y - z, 2 * z - x, x - 2 * y]));
  expect([A.rows, A.blockSize]).toEqual([3 * 8 * 3 * 3, 3]);
  expect(largest(force.filter((_, i) => coordinates[i - (i % 3)] > 1))).toBeLessThan(1e-13);
  expect(energy(displace((x) => [x, 0, 0]))).toBeCloseTo((32 * 0.7) / (1.3 * 0.4), 10);
  expect(energy(displace((x) => [0, x, 0]))).toBeCloseTo(32 / 2.6, 10);
  expect(asymmetry(A)).toBeLessThan(1e-15);
});

test.each([poisson2d, poisson3d, aniso2d, jump3d, neumann2d, convdiff2d, elasticity3d])(
  '%o makes clean CSR arrays',
  (problem) => {
    for (const m of [1, 2, 3]) {
      const arrays = problem(m).A.toCsr();
      expect(SparseMatrix.fromCsr(arrays).toCsr()).toEqual(arrays);
    }
  },
);

test.each([
  [() => poisson2d(0), 'invalid-option', 'size of poisson2d'],
  [() => elasticity3d(2.5), 'invalid-option', 'it is 2.5'],
  [() => poisson3d(1e6), 'too-large', 'along one side'],
  [() => jump3d(4, -1), 'invalid-option', 'contrast'],
  [() => spe10(undefined), 'invalid-vector', 'spe10({ kx, kz })'],
  [() => spe10({ kx: field(() => 1), kz: field(() => 1) }), 'invalid-vector', 'at least 85'],
  [() => spe10({ kx: field(() => 1), kz: field((i) => 7 - i) }, 1), 'invalid-vector', 'kz[7] is 0'],
  [() => spe10({ kx: [], kz: [] }, 86), 'invalid-option', 'from 1 to 85'],
])('bad arguments are refused (%#)', (make, code, words) => {
  expect(make).toThrow(expect.objectContaining({ name: 'VcycleError', code, message: expect.stringContaining(words) }));
});
