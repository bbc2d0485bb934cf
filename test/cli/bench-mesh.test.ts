import { expect, test } from 'vitest';
import { cotangentLaplacian, lumpedMass, readObj, smoothingProblem, subdivide } from '../../bench/mesh.js';

/** A flat quadrilateral of area 5.5, with no two angles alike. */
const QUAD = readObj('# a comment\nv 0 0 1\nv 3 0 1\nv 2 3 1\nv 0 1 1\nvt 0 0\nf 1/1 2/1 -2/1 -1/1\r\n');
const dot = (u, v) => u.reduce((sum, entry, i) => sum + entry * v[i], 0);

test('subdivision shares midpoints, and keeps the area', () => {
  const mass = lumpedMass(subdivide(QUAD, 2));
  expect(mass.length).toBe(25);
  expect(mass.reduce((sum, part) => sum + part)).toBeCloseTo(5.5, 12);
});

test('the energy of a linear function is its squared gradient times the area', () => {
  const mesh = subdivide(QUAD, 2);
  const u = lumpedMass(mesh).map((_, i) => 7 + 2 * mesh.positions[3 * i] - 3 * mesh.positions[3 * i + 1]);
  expect(dot(u, cotangentLaplacian(mesh).multiply(u))).toBeCloseTo(13 * 5.5, 9);
});

test('smoothing leaves a constant coordinate as it is', () => {
  const { A, rightHandSides } = smoothingProblem(QUAD);
  for (const [i, entry] of A.multiply([1, 1, 1, 1]).entries()) expect(entry).toBeCloseTo(rightHandSides[2][i], 12);
});

test('a face that names a missing vertex is refused by its line', () => {
  expect(() => readObj('v 0 0 0\nf 1 2 3')).toThrow(/line 2/);
});
