import { type Csr, csr, find } from '../../matrix/csr.js';
import { addBlockProduct } from '../../matrix/dense.js';
import type { Blocks } from '../../matrix/multiply.js';
import { placesIn } from '../../matrix/permute.js';
import { Pivots } from './pivots.js';
import type { FactorPattern } from './symbolic.js';

/** What a scalar row's pivot u gains from the entries that elimination drops: their sum, and their sum by size. */
export const MODIFICATIONS = {
  none: (): number => 0,
  'row-sum': (_u: number, sum: number): number => sum,
  signed: (u: number, sum: number): number => (u < 0 ? -sum : sum),
  absolute: (u: number, _sum: number, size: number): number => (u < 0 ? -size : size),
  positive: (u: number, sum: number): number => (u < 0 ? 0 : sum),
};

export type Modification = keyof typeof MODIFICATIONS;

export interface Factorisation {
  readonly lower: Csr;
  readonly upper: Csr;
  readonly W: Blocks;
  readonly repaired: number[];
}

/** Gaussian elimination row by row, within a pattern. DILU is the same with every update dropped but the pivots'. */
export function eliminate(A: Csr, pattern: FactorPattern, kind: Modification | 'diagonal'): Factorisation {
  const { rows, rowPtr, colIdx, pivots: pivotAt, sequence } = pattern;
  const size = A.blockRows;
  const area = size * size;
  const places = placesIn(sequence);
  const values = new Float64Array(colIdx.length * area);
  const position = new Int32Array(rows).fill(-1);
  const pivots = new Pivots(A);
  const block = new Float64Array(area);
  const [droppedSum, droppedSize] = [new Float64Array(size), new Float64Array(size)];
  const modify = kind === 'diagonal' || kind === 'none' ? undefined : MODIFICATIONS[kind];

  /** The target block loses block k times block l. */
  function update(target: number, k: number, l: number): void {
    if (size === 1) values[target] -= values[k] * values[l];
    else addBlockProduct(values, target * area, -1, values, k * area, values, l * area, size, size, size);
  }

  function drop(k: number, l: number): void {
    block.fill(0);
    addBlockProduct(block, 0, -1, values, k * area, values, l * area, size, size, size);
    for (let e = 0; e < area; e++) {
      droppedSum[Math.floor(e / size)] += block[e];
      droppedSize[Math.floor(e / size)] += Math.abs(block[e]);
    }
  }

  /** Eliminates entry k of row i with the row of its column. */
  function eliminateEntry(i: number, k: number): void {
    const above = colIdx[k];
    const [first, end] = [pivotAt[above] + 1, rowPtr[above + 1]];
    pivots.divide(values, k, sequence[above]);
    if (kind === 'diagonal' || (!modify && end - first > HUB_RATIO * (rowPtr[i + 1] - k))) {
      // Only a few entries of the row above matter, so they are looked up rather than walked to.
      for (
        let target = kind === 'diagonal' ? pivotAt[i] : k + 1;
        target < (kind === 'diagonal' ? pivotAt[i] + 1 : rowPtr[i + 1]);
        target++
      ) {
        const l = find(pattern, above, colIdx[target]);
        if (l >= 0) update(target, k, l);
      }
      return;
    }
    for (let l = first; l < end; l++) {
      const target = position[colIdx[l]];
      if (target >= rowPtr[i]) update(target, k, l);
      else if (modify) drop(k, l);
    }
  }

  for (let i = 0; i < rows; i++) {
    const row = sequence[i];
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) position[colIdx[k]] = k;
    for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++) {
      for (let e = 0, to = position[places[A.colIdx[k]]] * area; e < area; e++) values[to + e] = A.values[k * area + e];
    }
    pivots.measure(values, pivotAt[i]);
    for (let k = rowPtr[i]; k < pivotAt[i]; k++) eliminateEntry(i, k);
    for (let r = 0; modify && r < size; r++) {
      const u = pivotAt[i] * area + r * (size + 1);
      values[u] += modify(values[u], droppedSum[r], droppedSize[r]);
      droppedSum[r] = droppedSize[r] = 0;
    }
    pivots.invert(values, pivotAt[i], row);
  }
  const factors = csr(pattern, values, size);
  return {
    lower: triangle(factors, pattern, places, rowPtr, pivotAt, 0),
    upper: triangle(factors, pattern, places, pivotAt, rowPtr.subarray(1), 1),
    W: { values: pivots.inverses, size },
    repaired: pivots.repaired,
  };
}

/** A row above that is this many times longer than what is left of the present one is a hub. */
const HUB_RATIO = 16;

/** Entries `from[i] + skip` to `to[i]` of each row, back in the matrix's own numbering. Rows are not sorted. */
function triangle(
  { rows, colIdx, values, blockRows: size }: Csr,
  { sequence }: FactorPattern,
  places: Int32Array,
  from: Int32Array,
  to: Int32Array,
  skip: number,
): Csr {
  const area = size * size;
  const rowPtr = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) rowPtr[row + 1] = rowPtr[row] + to[places[row]] - from[places[row]] - skip;
  const part = csr(
    { rows, cols: rows, rowPtr, colIdx: new Int32Array(rowPtr[rows]) },
    new Float64Array(rowPtr[rows] * area),
    size,
  );
  for (let row = 0; row < rows; row++) {
    for (let at = rowPtr[row], k = from[places[row]] + skip; at < rowPtr[row + 1]; at++, k++) {
      part.colIdx[at] = sequence[colIdx[k]];
      for (let e = 0; e < area; e++) part.values[at * area + e] = values[k * area + e];
    }
  }
  return part;
}
