import { show, VcycleError } from '../errors.js';
import { checkArray } from '../matrix/validate.js';
import type { Problem } from './problem.js';
import { CONDUCTIVITY_RULE, type Grid, harmonicMean, isConductivity, stencilMatrix, strides } from './stencil.js';

/** 60 x 220 values a layer, x fastest, top layer first. The permeability along y equals `kx`. */
export interface Permeability {
  /** The permeability along x and y. */
  kx: ArrayLike<number>;
  /** The permeability along z. */
  kz: ArrayLike<number>;
}

const NX = 60;
const NY = 220;
const NZ = 85;

/** Face area over distance along each axis for cells of 20 x 10 x 2 ft. */
const GEOMETRY = [1, 4, 100];

/**
 * Single-phase flow through the top `layers` of model 2 of the Tenth SPE Comparative Solution Project
 * (Christie and Blunt, 2001). The pressure is 1 at y = 0 and 0 at the far end; the other sides are closed.
 */
export function spe10(permeability: Permeability, layers = NZ): Problem<ArrayBuffer> {
  if (!Number.isInteger(layers) || layers < 1 || layers > NZ) {
    throw new VcycleError(
      'invalid-option',
      `The layers of spe10 must be a whole number from 1 to ${NZ}, but they are ${show(layers)}.`,
    );
  }
  const kx = checkField('kx', permeability?.kx, layers);
  const kz = checkField('kz', permeability?.kz, layers);
  const grid: Grid = [NX, NY, layers];
  const stride = strides(grid);
  const k = (cell: number, axis: number): number => (axis === 2 ? kz[cell] : kx[cell]) * GEOMETRY[axis];
  const A = stencilMatrix(grid, (cell, axis, side, boundary) => {
    if (!boundary) return harmonicMean(k(cell, axis), k(cell + side * stride[axis], axis));
    // The given pressure is half a cell away.
    return axis === 1 ? 2 * k(cell, axis) : 0;
  });
  const b = new Float64Array(A.rows);
  for (let layer = 0; layer < A.rows; layer += NX * NY) {
    for (let cell = layer; cell < layer + NX; cell++) b[cell] = 2 * k(cell, 1);
  }
  return { A, b };
}

function checkField(name: string, value: unknown, layers: number): ArrayLike<number> {
  const field = checkArray(`The permeability ${name} of spe10({ kx, kz })`, value, 'invalid-vector');
  const cells = NX * NY * layers;
  if (field.length < cells || field.length > NX * NY * NZ || field.length % (NX * NY) !== 0) {
    throw new VcycleError(
      'invalid-vector',
      `${name} has length ${field.length}, but it must hold whole layers of ${NX} x ${NY} values: at least ${layers}, at most ${NZ}.`,
    );
  }
  for (let cell = 0; cell < cells; cell++) {
    if (!isConductivity(field[cell])) {
      throw new VcycleError(
        'invalid-vector',
        `${name}[${cell}] is ${show(field[cell])}, but a permeability must be ${CONDUCTIVITY_RULE}.`,
      );
    }
  }
  return field;
}
