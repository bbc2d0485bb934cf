import type { Polygons } from './mesh.js';
import { cross, minus, plus, unit, type Vec3 } from './vectors.js';

const { cos, sin, PI } = Math;

/** A grid of quads over the unit square. Where its sides meet in space, `meshOf` joins them. */
export function patch(
  [columns, rows]: [number, number],
  point: (u: number, v: number) => Vec3,
  isHole = (_u: number, _v: number) => false,
): Polygons {
  const positions: number[] = [];
  const faces: number[][] = [];
  for (let j = 0; j <= rows; j++) {
    for (let i = 0; i <= columns; i++) {
      const vertex = positions.push(...point(i / columns, j / rows)) / 3 - 1;
      if (i === columns || j === rows || isHole((i + 0.5) / columns, (j + 0.5) / rows)) continue;
      faces.push([vertex, vertex + 1, vertex + columns + 2, vertex + columns + 1]);
    }
  }
  return { positions, faces };
}

/** A ring of four strands, twisted like a rope. */
const ring = (detail: number): Polygons =>
  patch([5 * detail, 2 * detail], (u, v) => {
    const [around, across] = [2 * PI * u, 2 * PI * v];
    const thickness = 0.42 + 0.07 * cos(4 * across + 5 * around);
    const radius = 1 + thickness * cos(across);
    return [radius * cos(around), thickness * sin(across), radius * sin(around)];
  });

/** A tube around a trefoil. */
function knot(detail: number): Polygons {
  const curve = (s: number): Vec3 => [sin(s) + 2 * sin(2 * s), -1.2 * sin(3 * s), cos(s) - 2 * cos(2 * s)];
  return patch([10 * detail, detail], (u, v) => {
    const [s, angle] = [2 * PI * u, 2 * PI * v];
    const tangent = unit(minus(curve(s + 0.01), curve(s - 0.01)));
    const side = unit(cross(tangent, [0, 1, 0]));
    return plus(plus(curve(s), side, 0.62 * cos(angle)), cross(tangent, side), 0.62 * sin(angle));
  });
}

/** Rolling ground with two cuts, which the shortest path must go round. */
const hills = (detail: number): Polygons =>
  patch(
    [4 * detail, 3 * detail],
    (u, v) => [4 * u, 0.22 * sin(11 * u) * cos(8 * v) + 0.1 * sin(7 * u + 9 * v), 3 * v],
    (u, v) => (Math.abs(u - 0.33) < 0.025 && v < 0.65) || (Math.abs(u - 0.67) < 0.025 && v > 0.35),
  );

const sphere = (detail: number): Polygons =>
  patch([4 * detail, 2 * detail], (u, v) => [
    sin(PI * v) * cos(2 * PI * u),
    cos(PI * v),
    sin(PI * v) * sin(2 * PI * u),
  ]);

/** Each has about ten times `detail` squared vertices. */
export const SURFACES = { Ring: ring, Hills: hills, Knot: knot, Sphere: sphere };
