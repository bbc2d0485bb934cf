// A matrix as [A G; B C]: the primary unknowns first, and then the constraints.
import { type Csr, csr, range, sumRowLengths } from '../../matrix/csr.js';
import { inParallel, rangeOf } from '../../wasm/call.js';
import { pin, reserve, withScratch, zeros } from '../../wasm/scope.js';

export type Blocks = Readonly<Record<'A' | 'G' | 'B' | 'C', Csr>>;

/** Some of a matrix's unknowns. */
export interface Subset {
  /** Ascending. */
  readonly members: Int32Array;
  /** Each unknown's place among them, or -1. */
  readonly places: Int32Array;
}

export function subset(unknowns: number, has: (unknown: number) => unknown): Subset {
  const [members, places] = [reserve(Int32Array, unknowns), reserve(Int32Array, unknowns)];
  let count = 0;
  for (let i = 0; i < unknowns; i++) {
    places[i] = has(i) ? count : -1;
    if (places[i] >= 0) members[count++] = i;
  }
  return { members: members.subarray(0, count), places };
}

/** Stored zeros are left out: finite element codes and blocks hold many. */
export function submatrix(K: Csr, { members }: Subset, columns: Subset): Csr {
  const rows = members.length;
  const chunks = rangeOf(rows, (K.values.length * rows) / K.rows);
  const rowPtr = zeros(Int32Array, rows + 1);
  inParallel('selectEntries', chunks, K, members, columns.places, rowPtr, undefined, undefined);
  const entries = sumRowLengths(rowPtr)[rows];
  const [colIdx, values] = [reserve(Int32Array, entries), reserve(Float64Array, entries)];
  inParallel('selectEntries', chunks, K, members, columns.places, rowPtr, colIdx, values);
  return csr({ rows, cols: columns.members.length, rowPtr, colIdx }, values);
}

export function split(K: Csr, primary: Subset, constraints: Subset): Blocks {
  return withScratch(() => {
    pin(K);
    return {
      A: submatrix(K, primary, primary),
      G: submatrix(K, primary, constraints),
      B: submatrix(K, constraints, primary),
      C: submatrix(K, constraints, constraints),
    };
  });
}

/** Row i holds `values[i]` in column `colIdx[i]`: by default a diagonal matrix. */
export function oneEntryARow(values: Float64Array, colIdx = range(values.length), cols = values.length): Csr {
  return csr({ rows: values.length, cols, rowPtr: range(values.length + 1), colIdx }, values);
}

export const rowLength = ({ rowPtr }: Csr, i: number): number => rowPtr[i + 1] - rowPtr[i];
