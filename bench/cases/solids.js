// Linear elasticity.
import { count, dot, Entries, eachPoint, indexIn, moved, noise } from './assembly.js';

/** A clamped beam of 8m x m x m bricks as a file would hold it: x, y, z of each node in turn, but no blockSize. */
export function plainBeam(m) {
  return { ...solid([8 * m, m, m]), blockSize: undefined, coordinates: undefined };
}

/** A clamped cube of m^3 bricks of rubber, with a Poisson ratio of 0.499. */
export const rubber = (m) => solid([m, m, m], { poisson: 0.499 });

/** A clamped sheet of m x m x 2 bricks, each 5 times wider than thick. */
export const thinSheet = (m) => solid([m, m, 2], { size: [1, 1, 0.2] });

/** Trilinear bricks. A clamped body loses its nodes at x = 0. */
function solid(cells, { size = [1, 1, 1], poisson = 0.3, young = 1, clamped = true } = {}) {
  const mu = young / (2 + 2 * poisson);
  const lambda = (2 * mu * poisson) / (1 - 2 * poisson);
  const corners = [];
  eachPoint([2, 2, 2], (corner) => corners.push(corner));
  const brick = new Float64Array(24 * 24);
  for (const near of corners) {
    const hat = (corner, d) => 0.5 + (corner[d] === near[d] ? 0.5 : -0.5) / Math.sqrt(3);
    const grads = corners.map((c) =>
      size.map((h, d) => ((2 * c[d] - 1) / h) * hat(c, (d + 1) % 3) * hat(c, (d + 2) % 3)),
    );
    eachPoint([24, 24], ([s, t], at) => {
      const [g, h, d, e] = [grads[Math.floor(s / 3)], grads[Math.floor(t / 3)], s % 3, t % 3];
      brick[at] += (count(size) / 8) * (lambda * (g[d] * h[e]) + mu * (g[e] * h[d]) + (d === e ? mu * dot(g, h) : 0));
    });
  }
  const first = clamped ? 1 : 0;
  const nodes = [cells[0] + 1 - first, cells[1] + 1, cells[2] + 1];
  const A = new Entries();
  eachPoint(cells, ([x, y, z]) => {
    const ids = corners.map(([u, v, w]) => indexIn(nodes, [x + u - first, y + v, z + w]));
    const unknowns = ids.flatMap((id) => [3 * id, 3 * id + 1, 3 * id + 2]);
    for (const [s, i] of unknowns.entries())
      for (const [t, j] of unknowns.entries()) if (i >= 0 && j >= 0) A.add(i, j, brick[24 * s + t]);
  });
  const coordinates = new Float64Array(3 * count(nodes));
  eachPoint(nodes, (p, i) =>
    coordinates.set(
      moved(p, 0, first).map((s, d) => s * size[d]),
      3 * i,
    ),
  );
  return { ...A.toCsr(coordinates.length), b: noise(coordinates.length), blockSize: 3, coordinates };
}
