import { type Csr, diagonal } from '../../matrix/csr.js';
import { flag, positive, whole } from '../../schema.js';
import type { Definition } from '../definition.js';
import { invertDiagonal } from './diagonal.js';
import { type RichardsonPlan, richardson } from './richardson.js';
import { jacobiOf } from './spectrum.js';

/** Damped Jacobi, by blocks where the matrix has a `blockSize`. */
export interface JacobiOptions {
  /** Selects this preconditioner. */
  type: 'jacobi';
  /** The number of sweeps in one application. Default: 1. */
  sweeps?: number;
  /** The damping factor. Default: 1, or for a smoother what suits the spectrum. */
  omega?: number;
  /** Adds the sizes of a row's other entries to its diagonal, so that no definite matrix needs damping. */
  l1?: boolean;
}

/** Over the spectral radius, this damps the upper two thirds of the spectrum twofold or better. */
const SMOOTHING_WEIGHT = 1.5;
/** That weight stops damping at 4/3 of the radius. */
const HEADROOM = 1.15;

export const readSweeps = whole(1, 10000);

/** Damped block Jacobi (Saad 2003, section 4.1). */
export const jacobi: Definition<JacobiOptions, RichardsonPlan> = {
  fields: () => ({ sweeps: readSweeps, omega: positive, l1: flag }),
  setUp({ matrix }, { sweeps = 1, omega, l1 = false }, { role, definite, jacobi: known }) {
    const summary = l1 ? 'l1-Jacobi' : 'Jacobi';
    const spectrum =
      omega === undefined && role === 'smoother' && !l1 ? jacobiOf(matrix, definite, summary, known) : undefined;
    const W = spectrum?.W ?? invertDiagonal(matrix, l1 ? l1Diagonal(matrix) : diagonal(matrix), summary);
    const weight = omega ?? (spectrum ? SMOOTHING_WEIGHT / spectrum.radius : 1);
    return {
      summary,
      symmetric: true,
      W,
      omegas: new Array(sweeps).fill(weight),
      spectrum,
      headroom: HEADROOM,
      diagonal: l1 ? 'l1' : 'plain',
    };
  },
  ...richardson,
};

/** Baker, Falgout, Kolev and Yang 2011, with a block as the unit that is solved exactly. */
function l1Diagonal(A: Csr): Float64Array {
  const { rows, rowPtr, colIdx, values, blockRows: size } = A;
  const blocks = diagonal(A);
  for (let i = 0; i < rows; i++) {
    for (let r = 0; r < size; r++) {
      let others = 0;
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
        if (colIdx[k] !== i) for (let c = 0; c < size; c++) others += Math.abs(values[(k * size + r) * size + c]);
      }
      const own = (i * size + r) * size + r;
      blocks[own] += blocks[own] < 0 ? -others : others;
    }
  }
  return blocks;
}
