// The smoothing of the prolongator, on the GPU.
import type { Vector } from '../../../backend/operands.js';
import type { Refresher } from '../../../backend/webgpu/refresher.js';
import { type Csr, csr, isScalar, range, transpose } from '../../../matrix/csr.js';
import { trace } from '../../../matrix/permute.js';
import type { SpectrumRefresh } from '../../relaxation/spectrum-refresh.js';
import { type Coarsened, NONE } from '../coarsening.js';
import { refreshFreeUnknowns } from '../dirichlet.js';
import type { SmoothedStructure, SmoothedTransfer } from './prolongator.js';
import { DOMINANCE } from './strength.js';

type Level = Coarsened<SmoothedStructure, SmoothedTransfer>;

/** The roles of shaders/refresh/prolongator.wgsl that are no entry of P. */
const LUMPED = -1;
const LEFT_OUT = -2;

export function refreshTransfer(level: Level, refresher: Refresher, spectra: SpectrumRefresh): void {
  const { P, R, T, jacobi, isRestrictionSmoothed } = level.transfer;
  const A = level.A.matrix;
  spectra.refresh(level.A, jacobi);
  const inBlocks = T !== undefined || !isScalar(A);
  const free = T ? undefined : refreshFreeUnknowns(A, refresher, inBlocks ? undefined : DOMINANCE);
  if (free && !inBlocks) smoothScalars(level, free, refresher);
  else smoothBlocks(level, free, refresher);

  if (isRestrictionSmoothed)
    refresher.gather(refresher.vector(P.values), trace(P, transpose), refresher.target(R.values));
  else if (free) refresher.gather(free, diagonalSources(R.colIdx, A.blockRows), refresher.target(R.values));
}

function smoothScalars({ A: { matrix: A }, structure, transfer }: Level, free: Vector, refresher: Refresher): void {
  const { P, jacobi, omega } = transfer;
  const [a, W, out] = [refresher.vector(A.values), refresher.vector(jacobi.W.values), refresher.target(P.values)];
  const buffers = { pattern: refresher.pattern(A), a, W, free, roles: rolesOf(A, structure), pStarts: P.rowPtr, out };
  refresher.run('prolongator', A.rows, buffers, {}, omega);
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
function smoothBlocks(level: Level, free: Vector | undefined, refresher: Refresher): void {
  const { P, jacobi, omega } = level.transfer;
  const { rows, blockRows: size, blockCols: count } = P;
  const A = level.A.matrix;
  const [AT, WAT] = [0, 1].map(() => csr(P, new Float64Array(P.values.length), size, count));
  const T = tentativeOnPattern(level, free, refresher);
  const W = csr({ rows, cols: rows, rowPtr: range(rows + 1), colIdx: range(rows) }, jacobi.W.values, size);
  refresher.multiply(A, T, AT, (i) => !level.structure.edges.subarray(A.rowPtr[i], A.rowPtr[i + 1]).some(Boolean));
  refresher.multiply(W, AT, WAT);
  refresher.ops.combine(
    refresher.target(P.values),
    [1, refresher.vector(T.values)],
    [-omega, refresher.vector(WAT.values)],
  );
}

/** The tentative prolongator, as the first block in each of P's rows. It is the set-up's, or else `free` as diagonal blocks. */
function tentativeOnPattern({ transfer }: Level, free: Vector | undefined, refresher: Refresher): Csr {
  const { P, T: given } = transfer;
  const area = P.blockRows * P.blockCols;
  const T = csr(P, new Float64Array(P.values.length), P.blockRows, P.blockCols);
  const rowOf = new Int32Array(P.colIdx.length).fill(NONE);
  for (let i = 0; i < P.rows; i++) {
    if (P.rowPtr[i] === P.rowPtr[i + 1]) continue;
    rowOf[P.rowPtr[i]] = i;
    if (given) T.values.set(given.subarray(i * area, (i + 1) * area), P.rowPtr[i] * area);
  }
  if (free) refresher.gather(free, diagonalSources(rowOf, P.blockRows), refresher.target(T.values));
  return T;
}

/** What gathers a vector into diagonal blocks, one for each of the block rows that are listed. NONE gives zeros. */
function diagonalSources(blockRows: Int32Array, size: number): Int32Array {
  const sources = new Int32Array(blockRows.length * size * size).fill(NONE);
  for (let k = 0; k < blockRows.length; k++)
    for (let r = 0; r < size && blockRows[k] !== NONE; r++)
      sources[(k * size + r) * size + r] = blockRows[k] * size + r;
  return sources;
}
