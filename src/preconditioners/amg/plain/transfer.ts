// The piecewise constant transfers of an aggregate map, and their Galerkin product.
import { type Csr, csr, sortRange } from '../../../matrix/csr.js';
import { type Groups, groupBy } from '../../../matrix/groups.js';
import { type Aggregates, NONE, type Transfer } from '../coarsening.js';

/**
 * P copies each coarse unknown to its aggregate's unknowns, and R = P^T sums them. Those that were Dirichlet unknowns
 * when the aggregates were made have no entry, and those that are so now have a zero.
 */
export function piecewiseConstant(
  A: Csr,
  aggregates: Aggregates,
  dirichlet: Uint8Array,
  dirichletNow?: Uint8Array,
): Required<Pick<Transfer, 'P' | 'R' | 'coarse'>> {
  const size = A.blockRows;
  const blocks = groupBy(aggregates.of, aggregates.count);
  const target = size === 1 ? aggregates.of : coarseUnknowns(aggregates.of, size, dirichlet);
  const { start, members } = size === 1 ? blocks : groupBy(target, aggregates.count * size);
  const ones = (): Float64Array => new Float64Array(members.length).fill(1);
  const R = csr({ rows: aggregates.count * size, cols: target.length, rowPtr: start, colIdx: members }, ones());

  const rowPtr = new Int32Array(target.length + 1);
  for (let row = 0; row < target.length; row++) rowPtr[row + 1] = rowPtr[row] + Number(target[row] !== NONE);
  const colIdx = members.length === target.length ? target : target.filter((column) => column !== NONE);
  const P = csr({ rows: R.cols, cols: R.rows, rowPtr, colIdx }, ones());
  if (!dirichletNow) return { P, R, coarse: sumBlocks(A, aggregates, blocks, size === 1 ? undefined : dirichlet) };

  for (let k = 0; k < members.length; k++) if (dirichletNow[members[k]]) R.values[k] = P.values[rowPtr[members[k]]] = 0;
  const leftOut = dirichletNow.map((now, row) => now | dirichlet[row]);
  return { P, R, coarse: sumBlocks(A, aggregates, blocks, leftOut) };
}

/** Each scalar unknown's coarse unknown, or NONE. */
function coarseUnknowns(of: Int32Array, size: number, dirichlet: Uint8Array): Int32Array {
  const target = new Int32Array(dirichlet.length);
  for (let i = 0, row = 0; i < of.length; i++) {
    for (let r = 0; r < size; r++, row++) target[row] = of[i] === NONE || dirichlet[row] ? NONE : of[i] * size + r;
  }
  return target;
}

/** R A P: block (I, J) is the sum of the blocks of A between aggregates I and J. Only a scalar A may lack `dirichlet`. */
function sumBlocks(A: Csr, { count, of }: Aggregates, { start, members }: Groups, dirichlet?: Uint8Array): Csr {
  const { rowPtr, colIdx, values, blockRows: size } = A;
  const area = size * size;
  const row = new Float64Array(count * area);
  const usedBy = new Int32Array(count).fill(NONE);
  const ptr = new Int32Array(count + 1);
  // The coarse matrix has no more entries than A, and pages that are never touched cost nothing.
  const idx = new Int32Array(Math.min(colIdx.length, count * count));
  const sums = new Float64Array(idx.length * area);
  let entries = 0;
  for (let I = 0; I < count; I++) {
    for (let m = start[I]; m < start[I + 1]; m++) {
      const i = members[m];
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        const J = of[colIdx[k]];
        if (J === NONE) continue;
        if (usedBy[J] !== I) idx[entries++] = J;
        usedBy[J] = I;
        if (dirichlet) addFreeEntries(row, J * area, A, i, k, dirichlet);
        else row[J] += values[k];
      }
    }
    sortRange(idx, ptr[I], entries);
    for (let k = ptr[I], to = k * area; k < entries; k++) {
      for (let e = idx[k] * area, end = e + area; e < end; e++) {
        sums[to++] = row[e];
        row[e] = 0;
      }
    }
    ptr[I + 1] = entries;
  }
  const pattern = { rows: count, cols: count, rowPtr: ptr, colIdx: idx.subarray(0, entries) };
  return csr(pattern, sums.subarray(0, entries * area), size);
}

/** Adds block k of A, which lies in row i, to the block at `sum[at]`, but for its Dirichlet rows and columns. */
function addFreeEntries(sum: Float64Array, at: number, A: Csr, i: number, k: number, dirichlet: Uint8Array): void {
  const { values, blockRows: size } = A;
  const j = A.colIdx[k];
  for (let r = 0; r < size; r++) {
    if (dirichlet[i * size + r]) continue;
    for (let c = 0; c < size; c++)
      if (!dirichlet[j * size + c]) sum[at + r * size + c] += values[(k * size + r) * size + c];
  }
}
