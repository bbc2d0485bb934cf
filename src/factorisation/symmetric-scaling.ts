import { type Csr, diagonal } from '../matrix/csr.js';
import { inOrder, inParallel, rowsOf } from '../wasm/call.js';
import { reserve, withScratch, zeros } from '../wasm/scope.js';

/** A round halves the imbalance, which in f64 starts below 2^11 bits. */
const MAX_ROUNDS = 14;
/** A scaled diagonal below this is unlikely to serve as a pivot before a neighbour has been eliminated. */
const WEAK_DIAGONAL = 0.01;

/**
 * Powers of two s for which each row of diag(s) A diag(s) peaks near 1. A definite matrix gets a diagonal near 1. So
 * does the definite block of a saddle point, however small it is beside the constraints, which Ruiz's iteration alone
 * would not give it.
 */
export function symmetricScales(A: Csr): Float64Array {
  return withScratch(() => {
    const scales = reserve(Float64Array, A.rows);
    inParallel('scaleByDiagonals', rowsOf(A), A, diagonal(A), scales);
    const changed = zeros(Uint8Array, 1).fill(1);
    for (let round = 0; changed[0] && round < MAX_ROUNDS; round++)
      inOrder('balanceRows', rowsOf(A), A, scales, changed.fill(0));
    return scales;
  });
}

/**
 * Pairs each row that has next to no diagonal with its strongest free neighbour, so that the two can make a pivot
 * (Duff and Pralet 2005). The result is `AnalysisOptions.follows`, and absent if there is no such row.
 */
export function pivotPartners(A: Csr, scales: Float64Array): Int32Array | undefined {
  const { rows, rowPtr, colIdx, values } = A;
  return withScratch(() => {
    const entries = diagonal(A);
    const [follows, isPaired] = [reserve(Int32Array, rows).fill(-1), zeros(Uint8Array, rows)];
    for (let i = 0; i < rows; i++) {
      if (isPaired[i] || scales[i] * Math.abs(entries[i]) * scales[i] >= WEAK_DIAGONAL) continue;
      for (let k = rowPtr[i], strongest = WEAK_DIAGONAL; k < rowPtr[i + 1]; k++) {
        const j = colIdx[k];
        const strength = scales[i] * Math.abs(values[k]) * scales[j];
        if (isPaired[j] || strength <= strongest) continue;
        strongest = strength;
        follows[i] = j;
      }
      if (follows[i] >= 0) isPaired[i] = isPaired[follows[i]] = 1;
    }
    return isPaired.includes(1) ? follows : undefined;
  });
}
