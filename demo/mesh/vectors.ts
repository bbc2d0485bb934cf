export type Vec3 = [x: number, y: number, z: number];

export const pointAt = (positions: ArrayLike<number>, vertex: number): Vec3 => [
  positions[3 * vertex],
  positions[3 * vertex + 1],
  positions[3 * vertex + 2],
];

export const plus = (p: Vec3, q: Vec3, scale = 1): Vec3 => [
  p[0] + scale * q[0],
  p[1] + scale * q[1],
  p[2] + scale * q[2],
];
export const minus = (p: Vec3, q: Vec3): Vec3 => plus(p, q, -1);
export const dot = (p: Vec3, q: Vec3): number => p[0] * q[0] + p[1] * q[1] + p[2] * q[2];
export const norm = (p: Vec3): number => Math.sqrt(dot(p, p));
export const unit = (p: Vec3): Vec3 => plus([0, 0, 0], p, 1 / (norm(p) || 1));
export const cross = (p: Vec3, q: Vec3): Vec3 => [
  p[1] * q[2] - p[2] * q[1],
  p[2] * q[0] - p[0] * q[2],
  p[0] * q[1] - p[1] * q[0],
];

/** The normal of a triangle, as long as twice its area. */
export const areaNormal = (a: Vec3, b: Vec3, c: Vec3): Vec3 => cross(minus(b, a), minus(c, a));

export const distanceBetween = (positions: ArrayLike<number>, i: number, j: number): number =>
  norm(minus(pointAt(positions, i), pointAt(positions, j)));
