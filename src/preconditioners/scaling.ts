// The solver scales a matrix into f32's range. The caller's own code must not see that.
import { toScalar } from '../matrix/blocks.js';
import type { Csr } from '../matrix/csr.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';

/** The powers of two that the rows of the caller's matrix were multiplied by. */
export interface Scaling {
  readonly uniform: number;
  /** Each scalar row's whole factor. Present where a Dirichlet row has another than `uniform`. */
  readonly rows?: Float64Array;
}

/** An inner matrix as the caller knows it: without the solver's scaling. */
export function publicMatrix(A: Csr, scaling: Scaling = { uniform: 1 }): SparseMatrix {
  const { rows, cols, rowPtr, colIdx, values: scaledValues } = toScalar(A);
  const values = new Float64Array(scaledValues.length);
  for (let i = 0; i < rows; i++) {
    const factor = scaling.rows?.[i] ?? scaling.uniform;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) values[k] = scaledValues[k] / factor;
  }
  const blockSize = A.blockRows === A.blockCols ? A.blockRows : 1;
  return SparseMatrix.fromCsr({ rows, cols, rowPtr, colIdx, values, blockSize });
}
