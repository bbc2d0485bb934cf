// A hierarchy that must serve any values is coarsened as a model would be: the Laplacian of the pattern's graph.
import { type Csr, csr, type Pattern } from '../../matrix/csr.js';
import { reserve } from '../../wasm/scope.js';

/** -1 for every stored coupling, whatever its value, and rows that sum to zero. */
export function graphLaplacian(pattern: Pattern): Csr {
  const { rows, rowPtr, colIdx } = pattern;
  const values = reserve(Float64Array, colIdx.length);
  for (let i = 0; i < rows; i++) {
    const degree = rowPtr[i + 1] - rowPtr[i] - 1;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) values[k] = colIdx[k] === i ? degree : -1;
  }
  return csr(pattern, values);
}
