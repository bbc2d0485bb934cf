import { type Csr, diagonal } from '../../matrix/csr.js';
import { addBlockProduct, invertBlocks } from '../../matrix/dense.js';
import { unitScale } from '../../matrix/vectors.js';
import type { Definition } from '../definition.js';
import { invertDiagonal, SINGULAR_BLOCK } from './diagonal.js';
import { type RichardsonPlan, richardson } from './richardson.js';

/** The block-diagonal matrix W with the least ‖I − W A‖ in the Frobenius norm. */
export interface Spai0Options {
  /** Selects this preconditioner. */
  type: 'spai0';
}

/** The block-diagonal W that minimises the Frobenius norm of I - W A (Broeker and Grote 2002). */
export const spai0: Definition<Spai0Options, RichardsonPlan> = {
  fields: () => ({}),
  setUp({ matrix }) {
    // A singular diagonal block would make W singular.
    const { size } = invertDiagonal(matrix, diagonal(matrix), 'SPAI0');
    return {
      summary: 'SPAI0',
      symmetric: size === 1,
      W: { values: minimisers(matrix), size },
      omegas: [1],
      diagonal: 'spai0',
    };
  },
  ...richardson,
};

/** W_i = A_ii^T (sum_j A_ij A_ij^T)^-1, formed from a scaled row so that no square overflows. */
function minimisers(A: Csr): Float64Array {
  const { rows, rowPtr, colIdx, values, blockRows: size } = A;
  const area = size * size;
  const W = new Float64Array(rows * area);
  const [gram, own] = [new Float64Array(rows * area), new Float64Array(rows * area)];
  for (let i = 0; i < rows; i++) {
    let largest = 0;
    for (let e = rowPtr[i] * area; e < rowPtr[i + 1] * area; e++) largest = Math.max(largest, Math.abs(values[e]));
    const unit = unitScale(largest);
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      for (let r = 0; r < size; r++) {
        for (let c = 0; c < size; c++) {
          const entry = unit * values[k * area + r * size + c];
          if (colIdx[k] === i) own[i * area + c * size + r] = unit * entry;
          for (let s = 0; s < size; s++)
            gram[i * area + r * size + s] += entry * (unit * values[k * area + s * size + c]);
        }
      }
    }
  }
  invertBlocks(gram, size, SINGULAR_BLOCK);
  for (let at = 0; at < W.length; at += area) addBlockProduct(W, at, 1, own, at, gram, at, size, size, size);
  return W;
}
