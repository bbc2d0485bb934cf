import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkSize, type Problem } from './problem.js';
import type { Grid } from './stencil.js';

/** A system of linear elasticity, with the positions of its nodes. */
export interface ElasticityProblem<Memory extends ArrayBufferLike = ArrayBufferLike> extends Problem<Memory> {
  /** x, y and z of each free node, from which AMG makes the rigid-body modes. */
  coordinates: Float64Array<Memory>;
}

const POISSON_RATIO = 0.3;

/**
 * A cantilever of 4m x m x m trilinear unit cubes under its own weight, clamped at x = 0, with
 * E = 1 and nu = 0.3. Each free node has three unknowns, which make one block.
 */
export function elasticity3d(m = 20): ElasticityProblem<ArrayBuffer> {
  checkSize('elasticity3d', m, (m) => 9 * 27 * 4 * m * (m + 1) ** 2);
  const nodes: Grid = [4 * m, m + 1, m + 1];
  const [nx, ny, nz] = nodes;
  const rows = 3 * nx * ny * nz;
  const rowPtr = new Int32Array(rows + 1);
  const colIdx = new Int32Array(9 * (3 * nx - 2) * (3 * ny - 2) * (3 * nz - 2));
  const values = new Float64Array(colIdx.length);
  const b = new Float64Array(rows);
  const coordinates = new Float64Array(rows);
  const element = cubeStiffness(POISSON_RATIO);
  const stencil = new Float64Array(81);
  for (let row = 0, k = 0; row < rows; row++) {
    const node = Math.floor(row / 3);
    const component = row % 3;
    const x = node % nx;
    const y = Math.floor(node / nx) % ny;
    const z = Math.floor(node / (nx * ny));
    gatherRow(element, nodes, x, y, z, component, stencil);
    for (let dz = z > 0 ? -1 : 0; dz <= 1 && z + dz < nz; dz++) {
      for (let dy = y > 0 ? -1 : 0; dy <= 1 && y + dy < ny; dy++) {
        for (let dx = x > 0 ? -1 : 0; dx <= 1 && x + dx < nx; dx++) {
          for (let c = 0; c < 3; c++, k++) {
            colIdx[k] = 3 * (node + dx + nx * (dy + ny * dz)) + c;
            values[k] = stencil[slot(dx, dy, dz) + c];
          }
        }
      }
    }
    rowPtr[row + 1] = k;
    b[row] = component === 2 ? -1 : 0;
    coordinates[row] = component === 0 ? x + 1 : component === 1 ? y : z;
  }
  return {
    A: new SparseMatrix({ pattern: { rows, cols: rows, rowPtr, colIdx } }, values, 3),
    b,
    coordinates,
  };
}

/** Where a stencil keeps the three couplings to the node at this offset. */
const slot = (dx: number, dy: number, dz: number): number => 3 * (13 + dx + 3 * dy + 9 * dz);

/** A cube's corners are numbered so that bit `axis` is the corner's coordinate along that axis. */
const bit = (corner: number, axis: number): number => (corner >> axis) & 1;

/** Sums one row of A over the cubes that touch node (x, y, z). */
function gatherRow(
  element: Float64Array,
  nodes: Grid,
  x: number,
  y: number,
  z: number,
  component: number,
  stencil: Float64Array,
): void {
  stencil.fill(0);
  for (let own = 0; own < 8; own++) {
    const ox = bit(own, 0);
    const oy = bit(own, 1);
    const oz = bit(own, 2);
    // Cubes go on below x = 0, since the clamped nodes have no number.
    if (y < oy || z < oz || x - ox === nodes[0] - 1 || y - oy === nodes[1] - 1 || z - oz === nodes[2] - 1) continue;
    for (let other = 0, from = 24 * (3 * own + component); other < 8; other++) {
      const to = slot(bit(other, 0) - ox, bit(other, 1) - oy, bit(other, 2) - oz);
      for (let c = 0; c < 3; c++) stencil[to + c] += element[from++];
    }
  }
}

/** The 24 x 24 stiffness matrix of a unit cube with E = 1, by 2 x 2 x 2 Gauss quadrature. */
function cubeStiffness(nu: number): Float64Array {
  const lambda = nu / ((1 + nu) * (1 - 2 * nu));
  const mu = 1 / (2 * (1 + nu));
  const stiffness = new Float64Array(24 * 24);
  for (let point = 0; point < 8; point++) {
    const gradients = Array.from({ length: 8 }, (_, corner) => shapeGradient(corner, point));
    for (const [p, u] of gradients.entries()) {
      for (const [q, v] of gradients.entries()) {
        const shear = mu * (u[0] * v[0] + u[1] * v[1] + u[2] * v[2]);
        for (let i = 0; i < 3; i++) {
          for (let j = 0; j < 3; j++) {
            stiffness[24 * (3 * p + i) + 3 * q + j] +=
              (lambda * u[i] * v[j] + mu * u[j] * v[i] + (i === j ? shear : 0)) / 8;
          }
        }
      }
    }
  }
  return stiffness;
}

/** The gradient of a corner's shape function at the Gauss point nearest to corner `point`. */
function shapeGradient(corner: number, point: number): number[] {
  const hat = [0, 1, 2].map((axis) => (1 + (bit(corner, axis) === bit(point, axis) ? 1 : -1) / Math.sqrt(3)) / 2);
  return [0, 1, 2].map((axis) => (2 * bit(corner, axis) - 1) * hat[(axis + 1) % 3] * hat[(axis + 2) % 3]);
}
