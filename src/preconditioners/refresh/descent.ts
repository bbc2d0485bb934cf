// One level's transfers and Galerkin product.
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { toBlocks } from '../../matrix/blocks.js';
import { type Csr, csr, range, transpose } from '../../matrix/csr.js';
import { productPattern } from '../../matrix/galerkin.js';
import { trace } from '../../matrix/permute.js';
import { NONE } from '../amg/coarsening.js';
import type { Descent } from '../amg/hierarchy.js';
import type { SmoothedStructure, Smoothing } from '../amg/smoothed/smoothed-aggregation.js';
import { collapsedRows } from '../floating.js';
import type { Spectra } from './spectra.js';

/** The roles of shaders/refresh/prolongator.wgsl that are no entry of P. */
const LUMPED = -1;
const LEFT_OUT = -2;

/** Smoothed aggregation smooths its prolongator afresh. Other coarsenings keep their transfers. */
export function refreshDescent(descent: Descent, refresher: Refresher, spectra: Spectra): void {
  const { smoothing, below } = descent;
  const [A, coarse] = [descent.A.matrix, descent.coarse.matrix];
  let [P, R] = [descent.P.matrix, descent.R.matrix];
  if (smoothing) {
    const ratio = spectra.refresh(descent.A, smoothing.jacobi);
    const structure = descent.structure as SmoothedStructure;
    if (smoothing.T) smoothBlocks(A, P, structure, smoothing, smoothing.T, refresher);
    else {
      const [a, out] = [refresher.vector(A.values), refresher.target(P.values)];
      const buffers = { aStarts: A.rowPtr, a, roles: rolesOf(A, structure), pStarts: P.rowPtr, out };
      refresher.run('prolongator', A.rows, buffers, {}, { factor: smoothing.omega, scalar: ratio });
    }
    if (below.definite) refresher.gather(refresher.vector(P.values), trace(P, transpose), refresher.target(R.values));
  } else if (P.blockRows !== A.blockRows) [P, R] = [P, R].map((transfer) => toBlocks(transfer, A.blockRows));
  const AP = blank(A, P);
  refresher.multiply(A, P, AP);
  refresher.multiply(R, AP, coarse, below.singular?.parts && collapsedRows(below.singular.parts));
}

/** Room for A B. */
function blank(A: Csr, B: Csr): Csr {
  const pattern = productPattern(A, B);
  return csr(pattern, new Float64Array(pattern.colIdx.length * A.blockRows * B.blockCols), A.blockRows, B.blockCols);
}

function rolesOf({ rows, rowPtr, colIdx }: Csr, { edges, aggregates, pattern }: SmoothedStructure): Int32Array {
  const roles = new Int32Array(colIdx.length);
  const entryOf = new Int32Array(aggregates.count);
  for (let i = 0; i < rows; i++) {
    for (let p = pattern.rowPtr[i]; p < pattern.rowPtr[i + 1]; p++) entryOf[pattern.colIdx[p]] = p;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      const aggregate = aggregates.of[colIdx[k]];
      roles[k] = edges[k] ? entryOf[aggregate] : aggregate === NONE ? LEFT_OUT : LUMPED;
    }
  }
  return roles;
}

/** P = T - omega W (A T), on P's pattern. A row with no edge stays as T has it. */
function smoothBlocks(
  A: Csr,
  P: Csr,
  { edges, aggregates }: SmoothedStructure,
  { jacobi, omega }: Smoothing,
  tentative: Float64Array,
  refresher: Refresher,
): void {
  const { rows, rowPtr, blockRows: size, blockCols: count } = P;
  const area = size * count;
  const like = (): Csr => csr(P, new Float64Array(P.values.length), size, count);
  const [T, AT, WAT] = [like(), like(), like()];
  for (let i = 0; i < rows; i++) {
    if (aggregates.of[i] !== NONE) T.values.set(tentative.subarray(i * area, (i + 1) * area), rowPtr[i] * area);
  }
  const W = csr({ rows, cols: rows, rowPtr: range(rows + 1), colIdx: range(rows) }, jacobi.W.values, size);
  refresher.multiply(A, T, AT, (i) => !edges.subarray(A.rowPtr[i], A.rowPtr[i + 1]).some(Boolean));
  refresher.multiply(W, AT, WAT);
  refresher.ops.combine(
    refresher.target(P.values),
    [1, refresher.vector(T.values)],
    [-omega, refresher.vector(WAT.values)],
  );
}
