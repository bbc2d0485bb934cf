import type { Pattern } from '../matrix/csr.js';
import { type Groups, groupBy } from '../matrix/groups.js';

/** Two ways through the rows that give the same result: one by one, or level by level in parallel. */
export interface Schedule {
  readonly sequence: Int32Array;
  readonly levels: Groups;
}

/** Puts each row one level after the last of its neighbours that come before it in `sequence`. */
export function schedule({ rows, rowPtr, colIdx }: Pattern, sequence: Int32Array): Schedule {
  const level = new Int32Array(rows).fill(-1);
  for (const i of sequence) {
    let latest = -1;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) latest = Math.max(latest, level[colIdx[k]]);
    level[i] = latest + 1;
  }
  return { sequence, levels: groupBy(level) };
}
