import { type Csr, csr, isScalar, type Pattern, sortRange } from '../../../matrix/csr.js';
import { NONE } from '../coarsening.js';
import { ExtendedRow } from './extended.js';
import type { Splitting } from './splitting.js';

/** Weights below this share of their row's largest are dropped. In 2D that saves a sixth of all levels' entries. */
const NEGLIGIBLE = 0.25;

/** P for a scalar matrix, with each row cut down to its `maxWeights` largest weights. */
export function truncatedInterpolation(A: Csr, splitting: Splitting, maxWeights: number): Csr {
  const { rows } = A;
  const { count, coarse } = splitting;
  const row = new ExtendedRow(A, splitting);
  const rowPtr = new Int32Array(rows + 1);
  // Pages that are never touched cost nothing, so there is room for the most that the rows could hold.
  const colIdx = new Int32Array(count + (rows - count) * Math.min(maxWeights, count));
  const weights = new Float64Array(colIdx.length);
  let end = 0;
  for (let i = 0; i < rows; i++) {
    const start = end;
    if (coarse[i] === NONE) {
      row.form(i);
      end = chooseLargest(row, maxWeights, colIdx, start);
      sortRange(colIdx, start, end);
      weigh(row, colIdx, weights, start, end);
    } else {
      colIdx[end] = coarse[i];
      weights[end++] = 1;
    }
    rowPtr[i + 1] = end;
  }
  return csr({ rows, cols: count, rowPtr, colIdx: colIdx.subarray(0, end) }, weights.subarray(0, end));
}

/** P on a pattern that is already chosen. Its blocks are diagonal: each unknown is interpolated from its own kind. */
export function interpolationOn(pattern: Pattern, A: Csr, splitting: Splitting): Csr {
  const size = A.blockRows;
  const kinds = kindsOf(A).map((kind) => weightsOn(pattern, kind, splitting));
  if (size === 1) return csr(pattern, kinds[0]);
  const blocks = new Float64Array(pattern.colIdx.length * size * size);
  for (const [r, weights] of kinds.entries()) {
    for (let k = 0; k < weights.length; k++) blocks[(k * size + r) * size + r] = weights[k];
  }
  return csr(pattern, blocks, size);
}

/** For each unknown of a block, the scalar matrix that couples it to the same unknown of the other blocks. */
export function kindsOf(A: Csr): Csr[] {
  if (isScalar(A)) return [A];
  const size = A.blockRows;
  return Array.from({ length: size }, (_, r) => {
    const values = new Float64Array(A.colIdx.length);
    for (let k = 0; k < values.length; k++) values[k] = A.values[(k * size + r) * size + r];
    return csr(A, values);
  });
}

function weightsOn({ rows, rowPtr, colIdx }: Pattern, A: Csr, splitting: Splitting): Float64Array {
  const row = new ExtendedRow(A, splitting);
  const weights = new Float64Array(colIdx.length);
  for (let i = 0; i < rows; i++) {
    if (splitting.coarse[i] === NONE) {
      row.form(i);
      weigh(row, colIdx, weights, rowPtr[i], rowPtr[i + 1]);
    } else weights[rowPtr[i]] = 1;
  }
  return weights;
}

/** Writes the points that pull hardest to `chosen` from `start` on, in descending order, and returns their end. */
function chooseLargest({ points, count, pull }: ExtendedRow, most: number, chosen: Int32Array, start: number): number {
  let end = start;
  for (let m = 0; m < count; m++) {
    const point = points[m];
    if (end - start < most) end++;
    else if (pull[point] <= pull[chosen[end - 1]]) continue;
    let to = end - 1;
    for (; to > start && pull[chosen[to - 1]] < pull[point]; to--) chosen[to] = chosen[to - 1];
    chosen[to] = point;
  }
  while (end > start && pull[chosen[end - 1]] < NEGLIGIBLE * pull[chosen[start]]) end--;
  return end;
}

/** The weights of the chosen points, scaled to the sum of the whole row. If none of them pulls, they share equally. */
function weigh(
  { pull, sum }: ExtendedRow,
  chosen: Int32Array,
  weights: Float64Array,
  start: number,
  end: number,
): void {
  let kept = 0;
  for (let k = start; k < end; k++) kept += pull[chosen[k]];
  for (let k = start; k < end; k++) weights[k] = sum * (kept > 0 ? pull[chosen[k]] / kept : 1 / (end - start));
}
