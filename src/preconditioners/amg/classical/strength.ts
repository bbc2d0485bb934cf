import { accumulate, type Csr, find, type Pattern } from '../../../matrix/csr.js';

export interface Dependence {
  /** 1 for each entry a_ij by which i depends strongly on j. */
  readonly strong: Uint8Array;
  /** 1 for a point that smoothing handles alone, such as a Dirichlet row. It neither depends nor is depended on. */
  readonly skipped: Uint8Array;
}

/** A row whose diagonal is this many times its other entries loses its error in a sweep or two. */
const DOMINANCE = 5;

/** The factor, 1 or -1, that makes row i's couplings positive: they oppose its diagonal. 0 if that is zero. */
export function couplingSign(A: Csr, i: number): number {
  const k = find(A, i, i);
  return k < 0 ? 0 : -Math.sign(A.values[k]);
}

/** 1 for each row that has no coupling, or a dominant diagonal, in every one of some matrices of one size. */
export function skippedRows(matrices: readonly Csr[]): Uint8Array {
  const skipped = new Uint8Array(matrices[0].rows).fill(1);
  for (const A of matrices) for (let i = 0; i < A.rows; i++) if (needsCorrection(A, i)) skipped[i] = 0;
  return skipped;
}

function needsCorrection({ rowPtr, colIdx, values }: Csr, i: number): boolean {
  let own = 0;
  let above = 0;
  let below = 0;
  for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
    if (colIdx[k] === i) own = values[k];
    else if (values[k] > 0) above += values[k];
    else below -= values[k];
  }
  const coupled = (own > 0 && below > 0) || (own < 0 && above > 0);
  return coupled && Math.abs(own) < DOMINANCE * (above + below);
}

/** Point i depends strongly on j where that coupling is at least `threshold` of its largest (Ruge and Stüben 1987). */
export function dependenceOf(A: Csr, skipped: Uint8Array, threshold: number): Dependence {
  const { rows, rowPtr, colIdx, values } = A;
  const strong = new Uint8Array(colIdx.length);
  for (let i = 0; i < rows; i++) {
    if (skipped[i]) continue;
    const sign = couplingSign(A, i);
    const end = rowPtr[i + 1];
    let largest = 0;
    for (let k = rowPtr[i]; k < end; k++) {
      if (sign * values[k] > largest && !skipped[colIdx[k]]) largest = sign * values[k];
    }
    const least = Math.max(threshold * largest, Number.MIN_VALUE);
    for (let k = rowPtr[i]; k < end; k++) if (sign * values[k] >= least && !skipped[colIdx[k]]) strong[k] = 1;
  }
  return { strong, skipped };
}

/** Row j lists the points that depend strongly on j. */
export function dependantsOf({ rows, rowPtr, colIdx }: Pattern, strong: Uint8Array): Pattern {
  // With the counts one place further on, the offsets serve as cursors and end up where they belong.
  const ptr = new Int32Array(rows + 2);
  for (let k = 0; k < colIdx.length; k++) ptr[colIdx[k] + 2] += strong[k];
  const idx = new Int32Array(accumulate(ptr)[rows + 1]);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) if (strong[k]) idx[ptr[colIdx[k] + 1]++] = i;
  }
  return { rows, cols: rows, rowPtr: ptr.subarray(0, rows + 1), colIdx: idx };
}

/** How many points have no strong coupling in either direction. */
export function countIsolated({ rows, rowPtr, colIdx }: Pattern, strong: Uint8Array): number {
  const coupled = new Uint8Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      coupled[i] |= strong[k];
      coupled[colIdx[k]] |= strong[k];
    }
  }
  let isolated = rows;
  for (let i = 0; i < rows; i++) isolated -= coupled[i];
  return isolated;
}
