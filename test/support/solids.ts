import { MatrixBuilder } from '../../src/index.js';
import { fromEntries } from './matrices.js';
import { randomVector } from './random.js';

/** A lattice of springs along the edges and diagonals of nx x ny x nz nodes, with nothing to hold it. */
export function lattice([nx, ny, nz], stiffness = 1) {
  const place = (i) => [i % nx, Math.floor(i / nx) % ny, Math.floor(i / (nx * ny))];
  const steps = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [1, 1, 0],
    [1, -1, 0],
    [1, 0, 1],
    [1, 0, -1],
    [0, 1, 1],
    [0, 1, -1],
  ];
  const entries = [];
  for (let i = 0; i < nx * ny * nz; i++) {
    for (const step of steps) {
      const [x, y, z] = place(i).map((at, d) => at + step[d]);
      if (x >= nx || y < 0 || y >= ny || z < 0 || z >= nz) continue;
      const j = x + nx * (y + ny * z);
      for (let k = 0; k < 9; k++) {
        const [d, e] = [Math.floor(k / 3), k % 3];
        const w = (stiffness * step[d] * step[e]) / Math.hypot(...step) ** 3;
        entries.push(
          [3 * i + d, 3 * i + e, w],
          [3 * j + d, 3 * j + e, w],
          [3 * i + d, 3 * j + e, -w],
          [3 * j + d, 3 * i + e, -w],
        );
      }
    }
  }
  const rows = 3 * nx * ny * nz;
  const unknowns = Array.from({ length: rows }, (_, k) => ({ at: place(Math.floor(k / 3)), axis: k % 3 }));
  return { matrix: (blockSize = 3) => fromEntries(rows, entries, blockSize), unknowns };
}

const ORDERS_OF_AXES = { 2: ['01', '10'], 3: ['012', '021', '102', '120', '201', '210'] };
const dot = (a, b) => a.reduce((sum, entry, k) => sum + entry * b[k], 0);
const cross = (a, b) => [0, 1, 2].map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);

/** The size of a triangle or tetrahedron, up to a constant factor, and the gradients of its hat functions. */
function hatGradients([origin, ...others]) {
  const [a, b, c] = others.map((corner) => corner.map((at, d) => at - origin[d]));
  const turned = ([x, y], sign) => [sign * y, -sign * x];
  const normals = c ? [cross(b, c), cross(c, a), cross(a, b)] : [turned(b, 1), turned(a, -1)];
  const volume = dot(normals[0], a);
  const gradients = normals.map((normal) => normal.map((entry) => entry / volume));
  const first = origin.map((_, d) => -gradients.reduce((sum, gradient) => sum + gradient[d], 0));
  return { volume: Math.abs(volume), gradients: [first, ...gradients] };
}

/**
 * Linear elasticity on an irregular mesh of triangles or tetrahedra, with so many nodes along each axis. An unknown
 * that `isHeld`, given its node's place in the grid and its axis, has an identity row.
 */
export function meshedSolid(shape, { isHeld = ([x], _axis) => x === 0, young = (_cell) => 1, poisson = 0.3 } = {}) {
  const size = shape.length;
  const strides = [1, shape[0], shape[0] * shape[1]];
  const rows = size * shape.reduce((count, length) => count * length);
  const place = (node) => shape.map((length, d) => Math.floor(node / strides[d]) % length);
  const coordinates = randomVector(rows, 5).map((t, row) => place(Math.floor(row / size))[row % size] + t / 5);
  const held = Array.from(coordinates, (_, row) => isHeld(place(Math.floor(row / size)), row % size));
  const builder = new MatrixBuilder({ rows, blockSize: size });
  for (let node = 0; node < rows / size; node++) {
    if (place(node).some((at, d) => at === shape[d] - 1)) continue;
    for (const axes of ORDERS_OF_AXES[size]) {
      const corners = [node];
      for (const axis of axes) corners.push(corners.at(-1) + strides[axis]);
      const { volume, gradients } = hatGradients(corners.map((i) => [...coordinates.slice(i * size, (i + 1) * size)]));
      const mu = volume * young(place(node));
      const lambda = (2 * mu * poisson) / (1 - 2 * poisson);
      const unknowns = corners.flatMap((i, k) => shape.map((_, d) => [i * size + d, d, gradients[k]]));
      for (const [i, d, g] of unknowns) {
        for (const [j, e, h] of unknowns) {
          const entry = lambda * (g[d] * h[e]) + mu * (g[e] * h[d]) + (d === e ? mu * dot(g, h) : 0);
          if (!held[i]) builder.add(i, j, entry);
        }
      }
    }
  }
  for (let i = 0; i < rows; i++) if (held[i]) builder.add(i, i, 1);
  return { A: builder.build(), coordinates };
}
