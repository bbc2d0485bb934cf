// Finite elements for scalar equations.
import { centred, count, dot, Entries, eachEntry, eachPoint, indexIn, noise } from './assembly.js';

/** Poisson by bilinear elements on m^2 nodes, 10 times wider than high. */
export const flatQuads = (m) => tensorProduct([1, 0.1].map((h) => continuousLine(m + 1, 1, h)));

/** Poisson by m^2 quadrilaterals of degree 6, with nodes at the Chebyshev-Lobatto points. */
export const highOrder = (m) => tensorProduct([0, 1].map(() => continuousLine(m, 6, 1)));

/** Poisson by symmetric interior-penalty DG on m^2 cells of degree 2, in a Legendre basis: all ones is not the constant. */
export const interiorPenalty = (m) =>
  tensorProduct(
    [0, 1].map(() => discontinuousLine(m)),
    3,
  );

/** The cotangent Laplacian of m^2 jittered vertices: many obtuse triangles, and some slivers. Singular. */
export function sliverMesh(m) {
  const A = new Entries();
  eachTriangle(m, 0.45, (corners, area, gx, gy) => {
    A.addSquare(corners, gx, area);
    A.addSquare(corners, gy, area);
  });
  return { ...A.toCsr(m * m), b: centred(noise(m * m)) };
}

/** Visits each triangle of a jittered grid with its area and its hat functions' gradients. */
function eachTriangle(m, jitter, visit) {
  const xs = noise(m * m, 6).map((t, i) => (i % m) + jitter * t);
  const ys = noise(m * m, 7).map((t, i) => Math.floor(i / m) + jitter * t);
  eachPoint([m - 1, m - 1], ([x, y]) => {
    const i = x + m * y;
    for (const corners of [
      [i, i + 1, i + m + 1],
      [i, i + m + 1, i + m],
    ]) {
      const across = (v) => corners.map((_, k) => v[corners[(k + 1) % 3]] - v[corners[(k + 2) % 3]]);
      const twice = dot(
        corners.map((c) => xs[c] - xs[i]),
        across(ys),
      );
      visit(
        corners,
        Math.abs(twice) / 2,
        across(ys).map((t) => t / twice),
        across(xs).map((t) => -t / twice),
      );
    }
  });
}

/** Stiffness and mass matrices of a line of Lagrange elements of width h, without its two end nodes. */
function continuousLine(cells, degree, h) {
  const nodes = Array.from({ length: degree + 1 }, (_, k) => -Math.cos((Math.PI * k) / degree));
  const shapes = nodes.map((own) =>
    nodes.reduce((p, t) => (t === own ? p : p.concat(0).map((c, k) => ((p[k - 1] ?? 0) - t * c) / (own - t))), [1]),
  );
  const slopes = shapes.map((p) => p.slice(1).map((c, k) => c * (k + 1)));
  const integral = (p, q) =>
    p.reduce(
      (sum, c, k) =>
        sum +
        dot(
          q,
          q.map((_, l) => ((k + l) % 2 ? 0 : (2 * c) / (k + l + 1))),
        ),
      0,
    );
  const [K, M, n] = [new Entries(), new Entries(), cells * degree - 1];
  eachPoint([degree + 1, degree + 1, cells], ([s, t, cell]) => {
    const [i, j, low, high] = [cell * degree + s - 1, cell * degree + t - 1, Math.min(s, t), Math.max(s, t)];
    if (Math.min(i, j) < 0 || Math.max(i, j) >= n) return;
    K.add(i, j, (2 / h) * integral(slopes[low], slopes[high]));
    M.add(i, j, (h / 2) * integral(shapes[low], shapes[high]));
  });
  return { K: K.toCsr(n), M: M.toCsr(n) };
}

/** The same for discontinuous Legendre polynomials up to degree 2 on cells of width 2, with Dirichlet ends. */
function discontinuousLine(cells) {
  const [K, M, n] = [new Entries(), new Entries(), 3 * cells];
  for (let i = 0; i < n; i++) {
    K.add(i, i, [0, 2, 6][i % 3]);
    M.add(i, i, 2 / (2 * (i % 3) + 1));
  }
  for (let face = 0; face <= cells; face++) {
    const left = [0, 1, 2].map((k) => ({ i: 3 * face - 3 + k, jump: 1, slope: [0, 1, 3][k] }));
    const right = [0, 1, 2].map((k) => ({ i: 3 * face + k, jump: [-1, 1, -1][k], slope: [0, 1, -3][k] }));
    const sides = [...left, ...right].filter(({ i }) => i >= 0 && i < n);
    const share = 3 / sides.length;
    for (const u of sides)
      for (const v of sides) K.add(u.i, v.i, 9 * u.jump * v.jump - share * (u.jump * v.slope + v.jump * u.slope));
  }
  return { K: K.toCsr(n), M: M.toCsr(n) };
}

/** The Laplacian on a product of lines. With `perCell`, the unknowns of each cell are numbered together. */
function tensorProduct(lines, perCell = 1) {
  const shape = lines.map(({ K }) => K.rows);
  const [cells, within] = [shape.map((n) => n / perCell), shape.map(() => perCell)];
  const place = new Int32Array(count(shape));
  eachPoint(shape, (p, i) => {
    place[i] =
      count(within) *
        indexIn(
          cells,
          p.map((s) => Math.floor(s / perCell)),
        ) +
      indexIn(
        within,
        p.map((s) => s % perCell),
      );
  });
  const A = new Entries();
  lines.forEach((_, stiff) => {
    const expand = (d, row, col, value) => {
      if (d < 0) A.add(place[row], place[col], value);
      else
        eachEntry(lines[d][d === stiff ? 'K' : 'M'], (i, j, v) =>
          expand(d - 1, row * shape[d] + i, col * shape[d] + j, value * v),
        );
    };
    expand(lines.length - 1, 0, 0, 1);
  });
  return { ...A.toCsr(place.length), b: noise(place.length) };
}
