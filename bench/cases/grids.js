// Finite differences and volumes.
import {
  count,
  Entries,
  eachEntry,
  eachNeighbour,
  eachPoint,
  eliminate,
  indexIn,
  moved,
  noise,
  times,
} from './assembly.js';

/** Pressure in a closed box of m^2 cells, 20 times finer at the walls, each row divided by its cell's area. Singular, nonsymmetric. */
export function stretchedNeumann(m) {
  const width = (k) => (1 + 19 * Math.sin((Math.PI * (k + 0.5)) / m) ** 2) / (10.5 * m);
  const A = new Entries();
  eachPoint([m, m], (p, i) =>
    eachNeighbour([m, m], p, (j, d, side) => {
      if (j < 0) return;
      const w = 2 / (width(p[d]) * (width(p[d]) + width(p[d] + side)));
      A.add(i, i, w);
      A.add(i, j, -w);
    }),
  );
  const matrix = A.toCsr(m * m);
  return { ...matrix, b: times(matrix, noise(m * m)) };
}

/** Diffusion on m^2 cells with conductivities from 1 to 100, scaled by the user to a unit diagonal: D^-1/2 A D^-1/2. */
export function unitDiagonal(m) {
  const k = noise(m * m, 3).map((t) => 10 ** (1 + t));
  const matrix = diffusion([m, m], { weight: (i, j) => 2 / (1 / k[i] + 1 / k[j]) }).toCsr(m * m);
  const root = new Float64Array(m * m);
  eachEntry(matrix, (i, j, v) => {
    if (i === j) root[i] = Math.sqrt(v);
  });
  eachEntry(matrix, (i, j, v, at) => (matrix.values[at] = v / (root[i] * root[j])));
  return { ...matrix, b: noise(m * m) };
}

/** Helmholtz on m^3 nodes with 10 points a wavelength. Symmetric with a positive diagonal, but indefinite. */
export const helmholtz = (m) => shiftedPoisson(m, ((2 * Math.PI) / 10) ** 2);

/** Steady convection and diffusion on m^3 nodes by central differences, at a cell Peclet number of 10. */
export function centralConvection(m) {
  const A = diffusion([m, m, m]);
  const wind = [8, 4.8, 3.6];
  eachPoint([m, m, m], (p, i) =>
    eachNeighbour([m, m, m], p, (j, d, side) => j < 0 || A.add(i, j, (side * wind[d]) / 2)),
  );
  return { ...A.toCsr(m ** 3), b: noise(m ** 3) };
}

/** A clamped plate: the 13-point biharmonic operator on m^2 nodes. */
export function biharmonic(m) {
  const weights = { 0: 20, 1: -8, 2: 2, 4: 1 };
  const A = new Entries();
  eachPoint([m, m], ([x, y], i) => {
    eachPoint([5, 5], ([u, v]) => {
      const [j, w] = [indexIn([m, m], [x + u - 2, y + v - 2]), weights[(u - 2) ** 2 + (v - 2) ** 2]];
      if (j >= 0 && w) A.add(i, j, w);
    });
    eachNeighbour([m, m], [x, y], (j) => j < 0 && A.add(i, i, 1));
  });
  return { ...A.toCsr(m * m), b: noise(m * m) };
}

/** Smoothing a signal of m samples: W + 1e6 D^T D for second differences D, with weights near 0 under its peaks. */
export function whittaker(m) {
  const A = new Entries();
  const weight = (i) => (Math.sin(i / 300) > 0.3 ? 0.001 : 0.999);
  for (let i = 0; i < m; i++) A.add(i, i, weight(i));
  for (let i = 0; i + 2 < m; i++) A.addSquare([i, i + 1, i + 2], [1, -2, 1], 1e6);
  return { ...A.toCsr(m), b: noise(m).map((t, i) => weight(i) * (Math.sin(i / 5000) + t / 10)) };
}

/** Curl curl E + E on the edges of m^3 cells in a conducting unit cube. Definite, but all gradients are nearly null. */
export function curlCurl(m) {
  const nodes = [m + 1, m + 1, m + 1];
  const edge = (p, d) => 3 * indexIn(nodes, p) + d;
  const A = new Entries();
  const isFree = new Uint8Array(3 * (m + 1) ** 3);
  eachPoint(nodes, (p) => {
    for (let d = 0; d < 3; d++) {
      const e = (d + 1) % 3;
      isFree[edge(p, d)] = p.every((s, axis) => s < m && (axis === d || s > 0));
      A.add(edge(p, d), edge(p, d), 1 / m ** 2);
      if (p[d] < m && p[e] < m)
        A.addSquare([edge(p, d), edge(moved(p, d, 1), e), edge(moved(p, e, 1), d), edge(p, e)], [1, 1, -1, -1], 1);
    }
  });
  const matrix = eliminate(A.toCsr(isFree.length), (i) => (isFree[i] ? undefined : 0));
  return { ...matrix, b: noise(matrix.rows) };
}

/** Stokes flow in a closed cube of m^3 staggered cells: velocities, then pressures, whose constant is a null vector. */
export const stokes3d = (m) => stokes([m, m, m]);

/** `wall` is the weight of a missing neighbour: 1 for Dirichlet walls, 0 for Neumann. */
export function diffusion(shape, { weight = () => 1, wall = 1 } = {}) {
  const A = new Entries();
  eachPoint(shape, (p, i) =>
    eachNeighbour(shape, p, (j) => {
      A.add(i, i, j < 0 ? wall : weight(i, j));
      if (j >= 0) A.add(i, j, -weight(i, j));
    }),
  );
  return A;
}

function shiftedPoisson(m, shift) {
  const A = diffusion([m, m, m]);
  for (let i = 0; i < m ** 3; i++) A.add(i, i, -shift);
  return { ...A.toCsr(m ** 3), b: noise(m ** 3) };
}

function stokes(cells) {
  const faces = cells.map((_, d) => moved(cells, d, -1));
  const starts = [0];
  for (const shape of faces) starts.push(starts.at(-1) + count(shape));
  const pressures = starts.at(-1);
  const A = new Entries();
  for (const [d, shape] of faces.entries())
    eachPoint(shape, (p, k) => {
      const i = starts[d] + k;
      eachNeighbour(shape, p, (j, axis) => {
        A.add(i, i, j < 0 && axis !== d ? 2 : 1);
        if (j >= 0) A.add(i, starts[d] + j, -1);
      });
      A.addBoth(i, pressures + indexIn(cells, p), -1);
      A.addBoth(i, pressures + indexIn(cells, moved(p, d, 1)), 1);
    });
  const rows = pressures + count(cells);
  return { ...A.toCsr(rows), b: noise(rows).fill(0, pressures) };
}
