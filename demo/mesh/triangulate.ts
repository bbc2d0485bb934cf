import { areaNormal, dot, plus, pointAt, type Vec3 } from './vectors.js';

/** Splits a polygon into triangles by clipping ears, since a fan would cover ground outside a concave one. */
export function triangulate(positions: ArrayLike<number>, polygon: number[]): number[][] {
  if (polygon.length <= 3) return polygon.length === 3 ? [polygon] : [];
  const ring = polygon.map((vertex) => ({ vertex, point: pointAt(positions, vertex) }));
  let normal: Vec3 = [0, 0, 0];
  for (let k = 2; k < ring.length; k++)
    normal = plus(normal, areaNormal(ring[0].point, ring[k - 1].point, ring[k].point));
  const turn = (a: Vec3, b: Vec3, c: Vec3): number => dot(normal, areaNormal(a, b, c));
  const around = (k: number) => [k, k + 1, k + 2].map((place) => ring[place % ring.length]);
  // Only a corner that is not convex can lie inside an ear.
  const dents = ring
    .map((_, k) => around(k))
    .filter(([a, b, c]) => turn(a.point, b.point, c.point) <= 0)
    .map(([, corner]) => corner);
  const isEar = (corners: typeof ring): boolean => {
    const [a, b, c] = corners.map(({ point }) => point);
    const intrudes = ({ vertex, point }: (typeof ring)[0]): boolean =>
      corners.every((corner) => corner.vertex !== vertex) &&
      Math.min(turn(a, b, point), turn(b, c, point), turn(c, a, point)) >= 0;
    return turn(a, b, c) > 0 && !dents.some(intrudes);
  };

  const triangles: number[][] = [];
  // A polygon that crosses itself, or has no area, may run out of ears. The rest is then clipped as it comes.
  for (let k = 0, misses = 0; ring.length >= 3; k = (k + 1) % ring.length) {
    const corners = around(k);
    if (misses < ring.length) {
      misses = isEar(corners) ? 0 : misses + 1;
      if (misses > 0) continue;
    }
    triangles.push(corners.map(({ vertex }) => vertex));
    ring.splice((k + 1) % ring.length, 1);
  }
  return triangles;
}
