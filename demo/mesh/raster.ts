import { cornersOf, type Mesh } from './mesh.js';
import { areaNormal, dot, plus, pointAt, unit, type Vec3 } from './vectors.js';

/** The directions in the mesh that point right, up and at the viewer. */
export type Axes = [right: Vec3, up: Vec3, towards: Vec3];

/** The triangle that is seen in each pixel, or -1, and where each vertex falls: x and y in pixels, and its nearness. */
export interface Raster {
  width: number;
  height: number;
  seen: Int32Array;
  projected: Float64Array;
}

/** Faces that meet at a sharper angle than about 35° keep their edge in the shading. */
const CREASE_COSINE = 0.82;
const MARGIN = 0.96;

/** A normal for each corner of each triangle. */
export function cornerNormals(mesh: Mesh): Float32Array {
  const { positions, triangles } = mesh;
  const faces = Array.from({ length: triangles.length / 3 }, (_, t) => unit(areaNormal(...cornersOf(mesh, t))));
  const faceAt = (corner: number): Vec3 => faces[Math.floor(corner / 3)];
  const sums = new Float64Array(positions.length);
  for (const [corner, vertex] of triangles.entries()) sums.set(plus(pointAt(sums, vertex), faceAt(corner)), 3 * vertex);
  const normals = new Float32Array(3 * triangles.length);
  for (const [corner, vertex] of triangles.entries()) {
    const smooth = unit(pointAt(sums, vertex));
    normals.set(dot(smooth, faceAt(corner)) > CREASE_COSINE ? smooth : faceAt(corner), 3 * corner);
  }
  return normals;
}

/** A depth-buffered parallel projection. It needs no GPU of any kind, and also tells what lies under a click. */
export function rasterise({ positions, triangles }: Mesh, axes: Axes, width: number, height: number): Raster {
  const radius = (MARGIN * Math.min(width, height)) / 2;
  const projected = new Float64Array(positions.length);
  for (let vertex = 0; vertex < positions.length / 3; vertex++) {
    const point = pointAt(positions, vertex);
    projected[3 * vertex] = width / 2 + radius * dot(point, axes[0]);
    projected[3 * vertex + 1] = height / 2 - radius * dot(point, axes[1]);
    projected[3 * vertex + 2] = dot(point, axes[2]);
  }
  const raster = { width, height, projected, seen: new Int32Array(width * height).fill(-1) };
  const nearest = new Float32Array(width * height).fill(-Infinity);
  for (let triangle = 0; triangle < triangles.length / 3; triangle++) fill(raster, nearest, triangles, triangle);
  return raster;
}

function fill(
  { width, height, projected, seen }: Raster,
  nearest: Float32Array,
  triangles: Int32Array,
  t: number,
): void {
  const [ax, ay, az] = pointAt(projected, triangles[3 * t]);
  const [bx, by, bz] = pointAt(projected, triangles[3 * t + 1]);
  const [cx, cy, cz] = pointAt(projected, triangles[3 * t + 2]);
  const inverse = 1 / ((bx - ax) * (cy - ay) - (by - ay) * (cx - ax));
  const left = Math.max(0, Math.ceil(Math.min(ax, bx, cx)));
  const right = Math.min(width - 1, Math.max(ax, bx, cx));
  const bottom = Math.min(height - 1, Math.max(ay, by, cy));
  for (let y = Math.max(0, Math.ceil(Math.min(ay, by, cy))); y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const a = ((bx - x) * (cy - y) - (by - y) * (cx - x)) * inverse;
      const b = ((cx - x) * (ay - y) - (cy - y) * (ax - x)) * inverse;
      const c = ((ax - x) * (by - y) - (ay - y) * (bx - x)) * inverse;
      const z = a * az + b * bz + c * cz;
      if (!(a >= 0 && b >= 0 && c >= 0 && z > nearest[y * width + x])) continue;
      nearest[y * width + x] = z;
      seen[y * width + x] = t;
    }
  }
}

/** The vertex that is closest to a pixel, of the triangle that is seen there. */
export function vertexAt(
  { width, seen, projected }: Raster,
  { triangles }: Mesh,
  x: number,
  y: number,
): number | undefined {
  const triangle = seen[Math.floor(y) * width + Math.floor(x)] ?? -1;
  if (triangle < 0) return undefined;
  const gap = (vertex: number): number => Math.hypot(projected[3 * vertex] - x, projected[3 * vertex + 1] - y);
  return triangles.slice(3 * triangle, 3 * triangle + 3).sort((i, j) => gap(i) - gap(j))[0];
}
