import { expect, test, vi } from 'vitest';
import { geodesicsOn } from '../../demo/mesh/geodesics.js';
import { meshOf, type Polygons } from '../../demo/mesh/mesh.js';
import { parseObj } from '../../demo/mesh/obj.js';
import { patch, SURFACES } from '../../demo/mesh/surfaces.js';
import { triangulate } from '../../demo/mesh/triangulate.js';
import { areaNormal, dot, minus, norm, pointAt, type Vec3 } from '../../demo/mesh/vectors.js';
import '../setup/kernels.js';

vi.mock('vcycle', () => import('../../src/index.js'));

const straight = (p: Vec3, q: Vec3): number => norm(minus(p, q));

/** The largest error of the distances from a vertex, as a share of the largest distance. */
async function errorOf(polygons: Polygons, source: number, exact: (p: Vec3, q: Vec3) => number): Promise<number> {
  const mesh = meshOf(polygons);
  const geodesics = await geodesicsOn(mesh);
  const distances = geodesics.distancesFrom(source);
  geodesics.destroy();
  const expected = distances.map((_, i) => exact(pointAt(mesh.positions, source), pointAt(mesh.positions, i)));
  return Math.max(...distances.map((distance, i) => Math.abs(distance - expected[i]))) / Math.max(...expected);
}

test('distances on a sphere are its arcs, and come closer on a finer one', async () => {
  const arc = (p: Vec3, q: Vec3): number => Math.acos(Math.min(1, Math.max(-1, dot(p, q))));
  const coarse = await errorOf(SURFACES.Sphere(8), 150, arc);
  const fine = await errorOf(SURFACES.Sphere(24), 1500, arc);
  expect(fine).toBeLessThan(0.025);
  expect(fine).toBeLessThan(coarse / 1.5);
});

test('distances on a sheet of slivers are straight', async () => {
  const sheared = patch([40, 40], (u, v) => [u + 4 * v, v, 0]);
  expect(await errorOf(sheared, 840, straight)).toBeLessThan(0.03);
});

test('heat reaches the end of a strip that is thousands of edges long', async () => {
  const strip = patch([3000, 1], (u, v) => [3000 * u, v, 0]);
  expect(await errorOf(strip, 0, straight)).toBeLessThan(0.01);
});

test('a flat triangle does no harm', async () => {
  const sheet = patch([20, 20], (u, v) => [u, v, 0]);
  sheet.faces.push([2, 1, 0], [30, 31, 32]);
  expect(await errorOf(sheet, 220, straight)).toBeLessThan(0.05);
});

const UNTIDY = String.raw`mtllib parts.mtl
o square # in two halves, with the seam's vertices repeated
v 0 0 0
v 1 0 0 1.0
v 1 1 0 0.5 0.5 0.5
v 0 1 0
v 1e3 1e3 1e3
vt 0 0
vn 0 0 1
f 1/1/1 2/1/1 3/1/1 4/1/1
v 1 0 0
v 2 0 0
v 2 1 0
v 1 1 0
f -4//1 -3//1 \
  -2//1 -1//1
f 1 1 2
f 2 6 3
f 1 2 3 4
l 1 5
g apart
f	10/1 11/1 12/1
v 0 0 1
v 1 0 1
v 0 1 1
`;

test.each(['\n', '\r\n'])('an untidy file gives two clean parts', async (ending) => {
  const mesh = meshOf(parseObj(UNTIDY.replaceAll('\n', ending)));
  expect([mesh.positions.length / 3, mesh.triangles.length / 3]).toEqual([9, 5]);
  expect(mesh.scale).toBeCloseTo(Math.sqrt(1.5));
  const geodesics = await geodesicsOn(mesh);
  expect(geodesics.parts).toBe(2);
  expect([...geodesics.distancesFrom(0)].map(Number.isFinite)).toEqual([...Array(6).fill(true), false, false, false]);
  expect([...geodesics.distancesFrom(8)].filter(Number.isFinite)).toHaveLength(3);
  geodesics.destroy();
});

test('a concave polygon is covered exactly, from whichever corner it starts', () => {
  const outline = [0, 0, 0, 3, 0, 0, 3, 3, 0, 2, 3, 0, 2, 1, 0, 1, 1, 0, 1, 3, 0, 0, 3, 0];
  for (let first = 0; first < 8; first++) {
    const triangles = triangulate(
      outline,
      Array.from({ length: 8 }, (_, k) => (first + k) % 8),
    );
    const areas = triangles.map(
      ([a, b, c]) => norm(areaNormal(pointAt(outline, a), pointAt(outline, b), pointAt(outline, c))) / 2,
    );
    expect(areas.reduce((sum, area) => sum + area)).toBe(7);
  }
});

const CORNERS = 'v 0 0 0\nv 1 0 0\nv 0 1 0\n';

test.each([
  ['', 'no vertices'],
  ['solid part\nfacet normal 0 0 1\n', 'Wavefront OBJ'],
  [CORNERS, 'no faces'],
  ['v 0 0\n', 'Line 1: a vertex needs'],
  ['v 0 0 0\nv 0,5 0 0\n', 'Line 2: "0,5" is not a finite number'],
  [`${CORNERS}f 1 2\n`, 'Line 4: a face needs three corners'],
  [`${CORNERS}f 0 1 2\n`, 'count from 1'],
  [`${CORNERS}f 1 2 4\n`, 'Line 4: a face uses vertex 4, but the file has only 3'],
  [`${CORNERS}f -1 -2 -4\n`, 'only 3 come before'],
  ['v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n', 'any area'],
])('%j is refused', (text, message) => {
  expect(() => meshOf(parseObj(text))).toThrow(message);
});
