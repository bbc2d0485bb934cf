import { type Csr, csr, type Pattern, sumRowLengths } from '../../../matrix/csr.js';
import { inParallel, rowsOf } from '../../../wasm/call.js';
import { reserve, zeros } from '../../../wasm/scope.js';
import type { Splitting } from './splitting.js';

/** The part of A with fine rows and coarse columns. Each of its rows is read many times, and is far shorter than A's. */
export interface Links extends Pattern {
  /** Where A holds each entry. */
  readonly sources: Int32Array;
  /** 1 for each entry that is a strong dependence. */
  readonly strong: Uint8Array;
}

export function linksToCoarse(A: Pattern, splitting: Splitting): Links {
  const { count, coarse, skipped } = splitting;
  const rowPtr = zeros(Int32Array, A.rows + 1);
  inParallel('countLinks', rowsOf(A), A, coarse, skipped, rowPtr.subarray(1));
  const entries = sumRowLengths(rowPtr)[A.rows];
  const [colIdx, sources] = [reserve(Int32Array, entries), reserve(Int32Array, entries)];
  const strong = reserve(Uint8Array, entries);
  inParallel('listLinks', rowsOf(A), A, coarse, splitting.strong, rowPtr, colIdx, sources, strong);
  return { rows: A.rows, cols: count, rowPtr, colIdx, sources, strong };
}

/** The links with their couplings in A, none of them negative. */
export function couplingsOn(links: Links, A: Csr, diagonal: Float64Array): Csr {
  const couplings = reserve(Float64Array, links.colIdx.length);
  inParallel('gatherLinkCouplings', rowsOf(links), A.values, diagonal, links.rowPtr, links.sources, couplings);
  return csr(links, couplings);
}
