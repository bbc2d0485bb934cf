import type { Mesh } from './mesh.js';
import { distanceBetween } from './vectors.js';

/** Triangles that are known by their sides alone. Side s runs from `vertices[s]` to the next corner of its triangle. */
export interface Triangulation {
  vertices: Int32Array;
  lengths: Float64Array;
}

/** Each triangle's two shorter sides exceed its longest by this share of the mean side, so that none is flat. */
const MOLLIFICATION = 1e-5;
/** Keeps rounding from flipping a square's diagonal to and fro. */
const FLIP_TOLERANCE = 1e-9;
const NO_TWIN = -1;

export const next = (side: number): number => (side % 3 === 2 ? side - 2 : side + 1);
export const previous = (side: number): number => next(next(side));
export const mean = (values: Float64Array): number => values.reduce((sum, value) => sum + value) / values.length;

/** Of the triangle that has this side, by Heron's formula. */
export function area(lengths: Float64Array, side: number): number {
  const [a, b, c] = [lengths[side], lengths[next(side)], lengths[previous(side)]];
  return Math.sqrt(Math.max(0, (a + b + c) * (b + c - a) * (a + c - b) * (a + b - c))) / 4;
}

/** Of the angle that faces this side. */
export const cotangent = (lengths: Float64Array, side: number): number =>
  (lengths[next(side)] ** 2 + lengths[previous(side)] ** 2 - lengths[side] ** 2) / (4 * area(lengths, side));

/**
 * The same surface on the same vertices, with edges flipped until it is Delaunay. Heat then flows from hot to cold
 * across each edge, however thin the file's triangles were. See Bobenko and Springborn, "A discrete
 * Laplace-Beltrami operator for simplicial surfaces" (2007).
 */
export function intrinsicDelaunay(mesh: Mesh): Triangulation {
  const { triangles, twins } = closed(mesh);
  const lengths = mollifiedLengths({ ...mesh, triangles });
  const triangulation = { vertices: triangles, lengths };
  const suspects = [...twins.keys()].filter((side) => twins[side] > side);
  for (let side = suspects.pop(); side !== undefined; side = suspects.pop()) {
    const twin = twins[side];
    if (!(cotangent(lengths, side) + cotangent(lengths, twin) < -FLIP_TOLERANCE)) continue;
    flip(triangulation, twins, side);
    suspects.push(next(side), previous(side), next(twin), previous(twin));
  }
  return triangulation;
}

/**
 * An edge can be flipped only if it has two sides. So a surface with a boundary, or with faces that do not pair off,
 * gets a back for each face. That doubles both matrices, and changes no distance. It and the mollification are from
 * Sharp and Crane, "A Laplacian for nonmanifold triangle meshes" (2020).
 */
function closed(mesh: Mesh): { triangles: Int32Array; twins: Int32Array } {
  const twins = twinsOf(mesh);
  if (!twins.includes(NO_TWIN)) return { triangles: mesh.triangles.slice(), twins };
  const triangles = Int32Array.from([...mesh.triangles, ...mesh.triangles.toReversed()]);
  return { triangles, twins: twinsOf({ ...mesh, triangles }) };
}

function mollifiedLengths({ positions, triangles }: Mesh): Float64Array {
  const lengths = Float64Array.from(triangles, (from, side) => distanceBetween(positions, from, triangles[next(side)]));
  const margin = MOLLIFICATION * mean(lengths);
  const shortfall = (side: number): number => margin + lengths[side] - lengths[next(side)] - lengths[previous(side)];
  const padding = lengths.reduce((most, _, side) => Math.max(most, shortfall(side)), 0);
  return lengths.map((length) => length + padding);
}

/** For each side, one that runs the other way along the same edge. */
function twinsOf({ positions, triangles }: Mesh): Int32Array {
  const twins = new Int32Array(triangles.length).fill(NO_TWIN);
  const waiting = new Map<number, number[]>();
  const key = (from: number, to: number): number => from * positions.length + to;
  for (const [side, from] of triangles.entries()) {
    const to = triangles[next(side)];
    const twin = waiting.get(key(to, from))?.pop();
    if (twin === undefined) waiting.set(key(from, to), [...(waiting.get(key(from, to)) ?? []), side]);
    else [twins[side], twins[twin]] = [twin, side];
  }
  return twins;
}

/** Turns the triangles abc and bad, in which `side` is ab, into dca and cdb. */
function flip({ vertices, lengths }: Triangulation, twins: Int32Array, side: number): void {
  const twin = twins[side];
  const [bc, ca, ad, db] = [next(side), previous(side), next(twin), previous(twin)];
  const angleFacing = (facing: number): number => Math.atan2(1, cotangent(lengths, facing));
  const atA = angleFacing(bc) + angleFacing(db);
  const diagonal = Math.hypot(lengths[ca] - lengths[ad] * Math.cos(atA), lengths[ad] * Math.sin(atA));
  const [c, d] = [vertices[ca], vertices[db]];

  // The four outer sides each move one place on. Two of them may be each other's twins.
  const places = new Map([
    [ca, bc],
    [ad, ca],
    [db, ad],
    [bc, db],
  ]);
  const moves = [...places].map(([from, to]) => ({
    to,
    vertex: vertices[from],
    length: lengths[from],
    across: places.get(twins[from]) ?? twins[from],
  }));
  for (const { to, vertex, length, across } of moves) {
    [vertices[to], lengths[to], twins[to]] = [vertex, length, across];
    twins[across] = to;
  }
  [vertices[side], vertices[twin]] = [d, c];
  [lengths[side], lengths[twin]] = [diagonal, diagonal];
}
