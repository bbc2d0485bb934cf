import { show, VcycleError } from '../errors.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkSize, type Problem } from './problem.js';
import { CONDUCTIVITY_RULE, type Grid, harmonicMean, isConductivity, stencilMatrix, strides } from './stencil.js';

/** The 5-point Laplacian on m x m cells, with u = 0 outside and b = 1. */
export function poisson2d(m = 1024): Problem<ArrayBuffer> {
  return withUnitSource(stencilMatrix(square('poisson2d', m), () => 1));
}

/** The 7-point Laplacian on m x m x m cells, with u = 0 outside and b = 1. */
export function poisson3d(m = 100): Problem<ArrayBuffer> {
  return withUnitSource(stencilMatrix(cube('poisson3d', m), () => 1));
}

/** -u_xx - u_yy / 1000 = 1 on m x m cells, with u = 0 outside. */
export function aniso2d(m = 512): Problem<ArrayBuffer> {
  return withUnitSource(stencilMatrix(square('aniso2d', m), (_cell, axis) => (axis === 0 ? 1 : 1e-3)));
}

/** -div(k grad u) = 1 on m x m x m cells, where k is about `contrast` in separate 5 x 5 x 5 inclusions and 1 around them. */
export function jump3d(m = 64, contrast = 1e6): Problem<ArrayBuffer> {
  const grid = cube('jump3d', m);
  if (!isConductivity(contrast)) {
    throw new VcycleError(
      'invalid-option',
      `The contrast of jump3d must be ${CONDUCTIVITY_RULE}, but it is ${show(contrast)}.`,
    );
  }
  const k = inclusions(m, contrast);
  const stride = strides(grid);
  const A = stencilMatrix(grid, (cell, axis, side, boundary) =>
    boundary ? k[cell] : harmonicMean(k[cell], k[cell + side * stride[axis]]),
  );
  return withUnitSource(A);
}

/** The pressure equation of a fluid in a closed box of m x m cells. A is singular, and b has zero mean. */
export function neumann2d(m = 512): Problem<ArrayBuffer> {
  const A = stencilMatrix(square('neumann2d', m), (_cell, _axis, _side, boundary) => (boundary ? 0 : 1));
  const b = new Float64Array(A.rows);
  let sum = 0;
  for (let y = 0, cell = 0; y < m; y++) {
    for (let x = 0; x < m; x++, cell++) {
      b[cell] = Math.sin((7 * x) / m) * Math.cos((3 * y) / m);
      sum += b[cell];
    }
  }
  for (let cell = 0; cell < b.length; cell++) b[cell] -= sum / b.length;
  return { A, b };
}

/** Upwinded convection and diffusion in a vortex on m x m cells, with viscosity 1e-3 and b = 1. A is not symmetric. */
export function convdiff2d(m = 512): Problem<ArrayBuffer> {
  const grid = square('convdiff2d', m);
  const h = 1 / (m + 1);
  const viscosity = 1e-3;
  const A = stencilMatrix(grid, (cell, axis, side) => {
    const x = ((cell % m) + 1) * h;
    const y = (Math.floor(cell / m) + 1) * h;
    const velocity = axis === 0 ? 4 * x * (1 - x) * (2 * y - 1) : -4 * y * (1 - y) * (2 * x - 1);
    const inflow = Math.max(-side * velocity, 0);
    return 1 + (inflow * h) / viscosity;
  });
  return withUnitSource(A);
}

/** One inclusion in every 8 x 8 x 8 cells. The sine keeps the couplings from being exact in f32. */
function inclusions(m: number, contrast: number): Float64Array {
  const covered = (c: number): boolean => (c & 7) >= 2 && (c & 7) <= 6;
  const k = new Float64Array(m ** 3).fill(1);
  for (let z = 0, cell = 0; z < m; z++) {
    for (let y = 0; y < m; y++) {
      for (let x = 0; x < m; x++, cell++) {
        if (covered(x) && covered(y) && covered(z)) k[cell] = (contrast * (2 + Math.sin(x + 2 * y + 3 * z))) / 2;
      }
    }
  }
  return k;
}

function square(problem: string, m: number): Grid {
  checkSize(problem, m, (m) => 5 * m ** 2);
  return [m, m, 1];
}

function cube(problem: string, m: number): Grid {
  checkSize(problem, m, (m) => 7 * m ** 3);
  return [m, m, m];
}

const withUnitSource = (A: SparseMatrix): Problem<ArrayBuffer> => ({
  A,
  b: new Float64Array(A.rows).fill(1),
});
