import { triangulate } from './triangulate.js';
import { areaNormal, minus, norm, pointAt, type Vec3 } from './vectors.js';

/** A surface as a file gives it: x, y and z of each vertex, and each face's vertices, counted from 0. */
export interface Polygons {
  positions: number[];
  faces: number[][];
}

/** Triangles on distinct vertices, each of which is in use. It is moved and scaled to fit the unit ball. */
export interface Mesh {
  positions: Float64Array;
  triangles: Int32Array;
  /** A length of 1 here, in the file's own units. */
  scale: number;
}

/** Vertices on one point of a lattice this fine are one. It is about the rounding of the f32 that modellers work in. */
const WELD_SPACING = 1e-7;

/** Joins the seams at which exporters repeat vertices, and drops collapsed or repeated faces and unused vertices. */
export function meshOf(polygons: Polygons): Mesh {
  const { points, scale } = fitted(polygons);
  const positions: number[] = [];
  const welded = new Map<string, number>();
  const placeOf = points.map((point) => point.map((x) => Math.round(x / WELD_SPACING)).join());
  const weld = (vertex: number): number => {
    const known = welded.get(placeOf[vertex]);
    if (known !== undefined) return known;
    welded.set(placeOf[vertex], welded.size);
    positions.push(...points[vertex]);
    return welded.size - 1;
  };

  const flat = points.flat();
  const triangles: number[] = [];
  const seen = new Set<string>();
  for (const face of polygons.faces) {
    const distinct = face.filter((vertex, k) => placeOf[vertex] !== placeOf[face[(k + 1) % face.length]]);
    for (const corners of triangulate(flat, distinct)) {
      if (new Set(corners.map((vertex) => placeOf[vertex])).size < 3) continue;
      const triangle = corners.map(weld);
      const key = triangle.toSorted((a, b) => a - b).join();
      if (!seen.has(key)) triangles.push(...triangle);
      seen.add(key);
    }
  }
  const mesh = { positions: Float64Array.from(positions), triangles: Int32Array.from(triangles), scale };
  if (!hasArea(mesh)) throw new Error('None of its faces has any area.');
  return mesh;
}

export function cornersOf({ positions, triangles }: Mesh, triangle: number): [Vec3, Vec3, Vec3] {
  const corner = (k: number): Vec3 => pointAt(positions, triangles[3 * triangle + k]);
  return [corner(0), corner(1), corner(2)];
}

function hasArea(mesh: Mesh): boolean {
  for (let triangle = 0; triangle < mesh.triangles.length / 3; triangle++)
    if (norm(areaNormal(...cornersOf(mesh, triangle))) > WELD_SPACING ** 2) return true;
  return false;
}

/** Moves and scales the vertices so that those in use fill the unit ball. */
function fitted({ positions, faces }: Polygons): { points: Vec3[]; scale: number } {
  const all = Array.from({ length: positions.length / 3 }, (_, vertex) => pointAt(positions, vertex));
  const used = [...new Set(faces.flat())].map((vertex) => all[vertex]);
  const middle = (axis: number): number =>
    used.reduce((low, point) => Math.min(low, point[axis]), Infinity) / 2 +
    used.reduce((high, point) => Math.max(high, point[axis]), -Infinity) / 2;
  const centre: Vec3 = [middle(0), middle(1), middle(2)];
  const scale = used.reduce((radius, point) => Math.max(radius, Math.hypot(...minus(point, centre))), 0) || 1;
  return { points: all.map((point) => minus(point, centre).map((x) => x / scale) as Vec3), scale };
}
