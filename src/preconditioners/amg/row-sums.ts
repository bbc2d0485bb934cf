// What a sample of rows says of the constants: whether A nearly annihilates them, and if not, why.
import type { Csr } from '../../matrix/csr.js';
import { sampledIndices } from '../../matrix/sampling.js';

/** A block row's sum, and its diagonal block. */
export interface RowSum {
  readonly row: number;
  readonly sum: Float64Array;
  readonly own: Float64Array;
}

/** Of about `count` block rows, but for those with nothing off the diagonal. */
export function sampleRowSums({ rows, rowPtr, colIdx, values, blockRows }: Csr, count: number): RowSum[] {
  const area = blockRows ** 2;
  const sample: RowSum[] = [];
  for (const row of sampledIndices(rows, count)) {
    const [sum, own] = [new Float64Array(area), new Float64Array(area)];
    let isCoupled = false;
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      for (let e = 0; e < area; e++) {
        const entry = values[k * area + e];
        sum[e] += entry;
        if (colIdx[k] === row) own[e] = entry;
        else isCoupled ||= entry !== 0;
      }
    }
    if (isCoupled) sample.push({ row, sum, own });
  }
  return sample;
}

/** The fraction of the items that pass a test. */
export const shareOf = <T>(items: readonly T[], passes: (item: T) => boolean): number =>
  items.filter(passes).length / items.length;
