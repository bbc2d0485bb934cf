import { type Csr, diagonal, type Pattern, sumRowLengths } from '../../../matrix/csr.js';
import { inOrder, inParallel, rangeOf, rowsOf } from '../../../wasm/call.js';
import { reserve, withScratch, zeros } from '../../../wasm/scope.js';

export interface Dependence {
  /** 1 for each entry a_ij by which i depends strongly on j. */
  readonly strong: Uint8Array;
  /** 1 for a point that smoothing handles alone, such as a Dirichlet row. It neither depends nor is depended on. */
  readonly skipped: Uint8Array;
}

/** A row whose diagonal is this many times its other entries loses its error in a sweep or two. */
const DOMINANCE = 5;

/** 1 for each row that has no coupling, or a dominant diagonal, in every one of some matrices of one size. */
export function skippedRows(matrices: readonly Csr[]): Uint8Array {
  const skipped = reserve(Uint8Array, matrices[0].rows).fill(1);
  for (const A of matrices) inParallel('unskipCoupledRows', rowsOf(A), A, DOMINANCE, skipped);
  return skipped;
}

/** Point i depends strongly on j where that coupling is at least `threshold` of its largest (Ruge and Stüben 1987). */
export function dependenceOf(A: Csr, skipped: Uint8Array, threshold: number): Dependence {
  return withScratch(() => {
    const strong = reserve(Uint8Array, A.colIdx.length);
    inParallel('markDependence', rowsOf(A), A, diagonal(A), skipped, threshold, strong);
    return { strong, skipped };
  });
}

/** Row j lists the points that depend strongly on j. */
export function dependantsOf(A: Pattern, strong: Uint8Array): Pattern {
  const { rows } = A;
  // With the counts one place further on, the offsets serve as cursors and end up where they belong.
  const ptr = zeros(Int32Array, rows + 2);
  inOrder('tallyDependants', rangeOf(A.rowPtr[rows]), A.colIdx, strong, ptr.subarray(2));
  const colIdx = reserve(Int32Array, sumRowLengths(ptr)[rows + 1]);
  inOrder('listDependants', rowsOf(A), A, strong, ptr.subarray(1), colIdx);
  return { rows, cols: rows, rowPtr: ptr.subarray(0, rows + 1), colIdx };
}

/** How many points have no strong coupling in either direction. */
export function countIsolated(A: Pattern, strong: Uint8Array, dependants: Pattern): number {
  const isolated = zeros(Int32Array, 1);
  inOrder('countIsolatedPoints', rangeOf(A.rows), A, strong, dependants, isolated);
  return isolated[0];
}
