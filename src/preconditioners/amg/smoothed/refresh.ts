// The smoothing of the prolongator, on the GPU.
import type { Refresher } from '../../../backend/webgpu/refresher.js';
import { type Csr, csr, range, transpose } from '../../../matrix/csr.js';
import { trace } from '../../../matrix/permute.js';
import type { SpectrumRefresh } from '../../relaxation/spectrum-refresh.js';
import { type Coarsened, NONE } from '../coarsening.js';
import type { SmoothedStructure, SmoothedTransfer } from './prolongator.js';

/** The roles of shaders/refresh/prolongator.wgsl that are no entry of P. */
const LUMPED = -1;
const LEFT_OUT = -2;

export function refreshTransfer(
  level: Coarsened<SmoothedStructure, SmoothedTransfer>,
  refresher: Refresher,
  spectra: SpectrumRefresh,
): void {
  const { structure, transfer } = level;
  const { P, R, T, jacobi, omega } = transfer;
  const A = level.A.matrix;
  const ratio = spectra.refresh(level.A, jacobi);
  if (T) smoothBlocks(A, structure, transfer, T, refresher);
  else {
    const [a, out] = [refresher.vector(A.values), refresher.target(P.values)];
    const buffers = { aStarts: A.rowPtr, a, roles: rolesOf(A, structure), pStarts: P.rowPtr, out };
    refresher.run('prolongator', A.rows, buffers, {}, { factor: omega, scalar: ratio });
  }
  if (transfer.isRestrictionSmoothed)
    refresher.gather(refresher.vector(P.values), trace(P, transpose), refresher.target(R.values));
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
  { edges, aggregates }: SmoothedStructure,
  { P, jacobi, omega }: SmoothedTransfer,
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
