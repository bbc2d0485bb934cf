// Stiffness matrices of diffusion on finite elements, with zero on the boundary.
import { fromEntries } from './matrices.js';
import { randomVector } from './random.js';
import { upTo } from './systems.js';

/** The stiffness and mass matrices of a Lagrange element on the unit interval, by its degree. */
const INTERVALS = {
  1: { stiffness: [1, -1, -1, 1], mass: [2, 1, 1, 2].map((v) => v / 6) },
  2: {
    stiffness: [7, -8, 1, -8, 16, -8, 1, -8, 7].map((v) => v / 3),
    mass: [4, 2, -1, 2, 16, 2, -1, 2, 4].map((v) => v / 30),
  },
};

/** [row, column, stiffness, mass] on the inner nodes of a line of elements with these widths. */
function line(widths, degree) {
  const { stiffness, mass } = INTERVALS[degree];
  const nodes = widths.length * degree - 1;
  const entries = widths.flatMap((h, cell) =>
    stiffness.map((value, e) => {
      const [i, j] = [Math.floor(e / (degree + 1)), e % (degree + 1)].map((k) => cell * degree + k - 1);
      return [i, j, value / h, mass[e] * h];
    }),
  );
  return { nodes, entries: entries.filter(([i, j]) => Math.min(i, j) >= 0 && Math.max(i, j) < nodes) };
}

/** The Laplacian on boxes, from the elements' widths along each axis. */
export function boxes(widths, degree = 1) {
  const { nodes, entries } = widths
    .map((each) => line(each, degree))
    .reduce((inner, outer) => ({
      nodes: inner.nodes * outer.nodes,
      entries: outer.entries.flatMap(([I, J, K, M]) =>
        inner.entries.map(([i, j, k, m]) => [I * inner.nodes + i, J * inner.nodes + j, K * m + M * k, M * m]),
      ),
    }));
  return fromEntries(nodes, entries);
}

/** `cells` boxes along each axis, all of one size. */
export const equalBoxes = (cells, size, degree = 1) =>
  boxes(
    size.map((h) => new Array(cells).fill(h)),
    degree,
  );

/**
 * Linear triangles on a grid with m x m inner nodes, each moved by up to `jitter`. Diffusion is 1 in the direction of
 * `angle`, and `across` at right angles to it. A jitter above 0.25 makes slivers.
 */
export function triangles(m, { jitter = 0, angle = 0, across = 1 }) {
  const side = m + 2;
  const shifts = randomVector(2 * side * side, 5);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const node = (x, y) => {
    const [u, v] = [x, y].map((t, d) => t + jitter * shifts[2 * (x + side * y) + d]);
    const unknown = Math.min(x, y) > 0 && Math.max(x, y) <= m ? x - 1 + m * (y - 1) : -1;
    return { unknown, s: cos * u + sin * v, t: cos * v - sin * u };
  };
  const entriesOn = (corners) => {
    const [ds, dt] = ['s', 't'].map((axis) =>
      upTo(3).map((k) => corners[(k + 1) % 3][axis] - corners[(k + 2) % 3][axis]),
    );
    const area = Math.abs(ds[0] * dt[1] - ds[1] * dt[0]) / 2;
    return corners.flatMap((p, k) =>
      corners.map((q, l) => [p.unknown, q.unknown, (dt[k] * dt[l] + across * (ds[k] * ds[l])) / (4 * area)]),
    );
  };
  const entries = upTo((m + 1) ** 2).flatMap((cell) => {
    const [x, y] = [cell % (m + 1), Math.floor(cell / (m + 1))];
    return [node(x + 1, y), node(x, y + 1)].flatMap((corner) => entriesOn([node(x, y), corner, node(x + 1, y + 1)]));
  });
  return fromEntries(
    m * m,
    entries.filter(([i, j]) => i >= 0 && j >= 0),
  );
}
