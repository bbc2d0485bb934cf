import { VcycleError } from '../../errors.js';
import { type Csr, csr } from '../../matrix/csr.js';
import { MAX_INDEX } from '../../matrix/validate.js';
import { type Shape, volumeOf } from '../stencil.js';
import { coefficientsIn } from './operands.js';
import { Cell, type HostValues, type Named } from './sources.js';

export const valueAt = (values: HostValues, i: number): number => (typeof values === 'number' ? values : values[i]);

/** Written so that it neither overflows nor depends on the order of its arguments. */
function harmonicMean(a: number, b: number): number {
  const least = Math.min(a, b);
  return least === 0 ? 0 : least / (0.5 + 0.5 * (least / Math.max(a, b)));
}

/** The operator, with an entry for each face that a free cell shares with a free or a fixed one. */
export function assemble(shape: Shape, values: Named<HostValues>): Csr {
  const { size, dimension, sides, spacing } = shape;
  const { cells, conductivity, weights, shift } = coefficientsIn(values, shape);
  const rows = volumeOf(size);
  const room = rows * (2 * dimension + 1);
  if (room > MAX_INDEX)
    throw new VcycleError('too-large', `A grid of ${rows} cells has too many entries for a matrix.`);
  const strides = [1, size[0], size[0] * size[1]];
  const [rowPtr, colIdx, entries] = [new Int32Array(rows + 1), new Int32Array(room), new Float64Array(room)];
  let count = 0;

  /** Keeps the row's columns ascending. Around a ring of two cells, both faces lead to the same one. */
  function add(i: number, j: number, value: number): void {
    let k = rowPtr[i];
    while (k < count && colIdx[k] < j) k++;
    if (k === count || colIdx[k] > j) {
      for (let to = count++; to > k; to--) [colIdx[to], entries[to]] = [colIdx[to - 1], entries[to - 1]];
      [colIdx[k], entries[k]] = [j, 0];
    }
    entries[k] += value;
  }

  /** Adds the face on the low (0) or high (1) side of cell i, and returns its weight. */
  function addFace(i: number, axis: number, high: number): number {
    const [stride, length, side] = [strides[axis], size[axis], sides[axis][high]];
    const here = Math.floor(i / stride) % length;
    const isAtSide = here === high * (length - 1);
    const isOpen = isAtSide && side === 'open';
    const j = isOpen ? i : i + (2 * high - 1) * stride * (isAtSide ? 1 - length : 1);
    if (!isOpen && ((isAtSide && side === 'closed') || j === i || valueAt(cells, j) === Cell.Solid)) return 0;
    const seam = isAtSide && !isOpen ? high * length : 0;
    const face = i + stride * (Math.floor(i / stride / length) + high - seam);
    const given = weights
      ? valueAt(weights[axis], face)
      : harmonicMean(valueAt(conductivity, i), valueAt(conductivity, j));
    const w = given / spacing[axis] ** 2;
    if (!isOpen) add(i, j, -w);
    return w;
  }

  for (let i = 0; i < rows; i++) {
    const isFree = valueAt(cells, i) === Cell.Free;
    let diagonal = isFree ? valueAt(shift, i) : 1;
    for (let axis = 0; isFree && axis < dimension; axis++) diagonal += addFace(i, axis, 0) + addFace(i, axis, 1);
    add(i, i, diagonal);
    rowPtr[i + 1] = count;
  }
  return csr({ rows, cols: rows, rowPtr, colIdx: colIdx.slice(0, count) }, entries.slice(0, count));
}
