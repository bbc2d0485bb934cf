// The order in which the rows of a matched matrix are eliminated.

import { degreeOrder } from '../../graph/fill-ordering.js';
import { accumulate, type Pattern } from '../../matrix/csr.js';
import { placesIn } from '../../matrix/permute.js';

/** The work on A's pattern. It holds for any values that lead to the same matching. */
export interface LuAnalysis {
  /** The column that each row is matched to. */
  readonly columnOf: Int32Array;
  /** The rows, in the order of their elimination. */
  readonly order: Int32Array;
}

export function analyse(A: Pattern, columnOf: Int32Array): LuAnalysis {
  const n = A.rows;
  const rowOf = placesIn(columnOf);
  // Row i points to row j where it has an entry in j's column.
  const forward: Pattern = { rows: n, cols: n, rowPtr: A.rowPtr, colIdx: A.colIdx.map((j) => rowOf[j]) };
  const backward = reverse(forward);
  const order = new Int32Array(n);
  const peeled = peel(forward, backward, order);
  const isPeeled = new Uint8Array(n);
  for (let s = 0; s < peeled; s++) isPeeled[order[s]] = 1;

  const graph = { edges: undirected(forward, backward, isPeeled), weights: new Int32Array(n).fill(1) };
  const core = degreeOrder(graph);
  for (let s = 0, to = peeled; s < n; s++) if (!isPeeled[core[s]]) order[to++] = core[s];
  return { columnOf, order };
}

function reverse({ rows, cols, rowPtr, colIdx }: Pattern): Pattern {
  const ptr = new Int32Array(cols + 1);
  for (let k = 0; k < colIdx.length; k++) ptr[colIdx[k] + 1]++;
  const next = accumulate(ptr).slice();
  const idx = new Int32Array(colIdx.length);
  for (let i = 0; i < rows; i++) for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) idx[next[colIdx[k]]++] = i;
  return { rows: cols, cols: rows, rowPtr: ptr, colIdx: idx };
}

/**
 * Lists in `order`, and counts, the pivots that are alone in their row or column once those before them are gone.
 * They cause no fill, which an undirected graph cannot show: all of a triangular matrix goes this way.
 */
function peel(forward: Pattern, backward: Pattern, order: Int32Array): number {
  const outgoing = degrees(forward);
  const incoming = degrees(backward);
  let count = 0;
  const release = ({ rowPtr, colIdx }: Pattern, v: number, left: Int32Array): void => {
    for (let k = rowPtr[v]; k < rowPtr[v + 1]; k++) {
      const other = colIdx[k];
      if (outgoing[other] > 0 && incoming[other] > 0 && --left[other] === 0) order[count++] = other;
    }
  };
  for (let v = 0; v < forward.rows; v++) if (outgoing[v] === 0 || incoming[v] === 0) order[count++] = v;
  for (let s = 0; s < count; s++) {
    release(forward, order[s], incoming);
    release(backward, order[s], outgoing);
  }
  return count;
}

/** Loops do not count. */
function degrees({ rows, rowPtr, colIdx }: Pattern): Int32Array {
  const counts = new Int32Array(rows);
  for (let v = 0; v < rows; v++) for (let k = rowPtr[v]; k < rowPtr[v + 1]; k++) if (colIdx[k] !== v) counts[v]++;
  return counts;
}

/** The edges that run either way between distinct vertices that are not left out. */
function undirected(forward: Pattern, backward: Pattern, leftOut: Uint8Array): Pattern {
  const n = forward.rows;
  const ptr = new Int32Array(n + 1);
  const idx = new Int32Array(2 * forward.colIdx.length);
  const seenBy = new Int32Array(n).fill(-1);
  let count = 0;
  const append = ({ rowPtr, colIdx }: Pattern, v: number): void => {
    for (let k = rowPtr[v]; k < rowPtr[v + 1]; k++) {
      const other = colIdx[k];
      if (other === v || leftOut[other] || seenBy[other] === v) continue;
      seenBy[other] = v;
      idx[count++] = other;
    }
  };
  for (let v = 0; v < n; v++) {
    if (!leftOut[v]) {
      append(forward, v);
      append(backward, v);
    }
    ptr[v + 1] = count;
  }
  return { rows: n, cols: n, rowPtr: ptr, colIdx: idx.subarray(0, count) };
}
