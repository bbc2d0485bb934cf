import type { Csr } from '../../../matrix/csr.js';
import { type Aggregates, NONE } from '../coarsening.js';
import { MUTUAL, type Strength } from './strength.js';

/**
 * Greedy aggregation (Vanek, Mandel and Brezina 1996). A vertex whose strong neighbours are all free
 * becomes an aggregate with them; every other vertex then joins its most strongly coupled neighbour.
 */
export function greedyAggregation(A: Csr, strength: Strength): Aggregates {
  const { rows, rowPtr, colIdx } = A;
  const { edges, skipped } = strength;
  const seeded = new Int32Array(rows).fill(NONE);
  let count = 0;
  let isolated = 0;
  for (let i = 0; i < rows; i++) {
    if (seeded[i] !== NONE) continue;
    const end = rowPtr[i + 1];
    let neighbours = 0;
    let k = rowPtr[i];
    for (; k < end; k++) {
      if (edges[k] !== MUTUAL) continue;
      if (seeded[colIdx[k]] !== NONE) break;
      neighbours++;
    }
    if (k === end && neighbours === 0) isolated++;
    if (k < end || neighbours === 0) continue;
    for (k = rowPtr[i]; k < end; k++) if (edges[k] === MUTUAL) seeded[colIdx[k]] = count;
    seeded[i] = count++;
  }
  // Joining looks at the seeded vertices first, so that aggregates do not grow in chains.
  const of = seeded.slice();
  for (let i = 0; i < rows; i++) if (of[i] === NONE) of[i] = strongestAggregate(A, edges, seeded, i);
  for (let i = 0; i < rows; i++) {
    if (of[i] !== NONE || skipped[i]) continue;
    const joined = strongestAggregate(A, edges, of, i);
    of[i] = joined === NONE ? count++ : joined;
  }
  return { count, of, isolated };
}

function strongestAggregate({ rowPtr, colIdx, values }: Csr, edges: Uint8Array, of: Int32Array, i: number): number {
  let best = NONE;
  let strongest = 0;
  for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
    if (edges[k] === 0 || of[colIdx[k]] === NONE || Math.abs(values[k]) <= strongest) continue;
    best = of[colIdx[k]];
    strongest = Math.abs(values[k]);
  }
  return best;
}
