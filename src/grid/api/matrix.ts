import { VcycleError } from '../../errors.js';
import { assembleRows, fill } from '../../matrix/assemble.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { MAX_INDEX } from '../../matrix/validate.js';
import { type HostCoefficients, Line } from '../lines.js';
import { type Shape, volumeOf } from '../stencil.js';

/** The operator, with every diagonal entry, and no other zeros. */
export function matrixOf(shape: Shape, coefficients: HostCoefficients): SparseMatrix {
  const rows = volumeOf(shape.size);
  const room = rows * (2 * shape.dimension + 1);
  if (room > MAX_INDEX)
    throw new VcycleError('too-large', `A grid of ${rows} cells has too many entries for a matrix.`);
  const [rowPtr, colIdx, values] = [new Int32Array(rows + 1), new Int32Array(room), new Float64Array(room)];
  const line = new Line(shape, coefficients);
  let count = 0;
  for (let n = 0; n < line.count; n++) {
    line.moveTo(n);
    const { matrix, start, origin } = line;
    for (let k = 0; k < matrix.rows; k++) {
      for (let e = matrix.rowPtr[k]; e < matrix.rowPtr[k + 1]; e++) {
        if (e > matrix.rowPtr[k] && matrix.values[e] === 0) continue;
        colIdx[count] = origin + matrix.colIdx[e];
        values[count++] = matrix.values[e];
      }
      rowPtr[start + k + 1] = count;
    }
  }
  const assembly = assembleRows({ rows, cols: rows, rowPtr, colIdx: colIdx.slice(0, count) });
  const entries = fill(assembly, values.slice(0, count));
  // So that a `Solver` of it takes new values in the order of `toCsr`.
  return new SparseMatrix({ pattern: assembly.pattern }, entries.values, 1);
}
