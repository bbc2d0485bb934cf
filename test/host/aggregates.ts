// Small matrices for the tests of plain aggregation, and ways to look at their aggregates.
import type { SparseMatrix } from '../../src/index.js';
import { type Csr, csr } from '../../src/matrix/csr.js';
import { type Aggregates, type Fine, NONE, type Transfer } from '../../src/preconditioners/amg/coarsening.js';
import { readCoarsening } from '../../src/preconditioners/amg/coarsenings.js';
import type { AggregationOptions } from '../../src/preconditioners/amg/plain/options.js';
import { plainAggregation } from '../../src/preconditioners/amg/plain/plain-aggregation.js';
import { randomIntegers } from './matrices.js';

export type Options = Omit<AggregationOptions, 'type'>;
export type Entry = [row: number, column: number, value: number];

export const read = (options: object) => readCoarsening({ type: 'aggregation', ...options }, 'c') as AggregationOptions;

export function coarsen(A: Csr, options: Options = {}, more: Partial<Fine> = {}): Aggregates & Transfer {
  const fine = { A, depth: 0, definite: true, ...more };
  const structure = plainAggregation.analyse(fine, read(options));
  return { ...structure.aggregates, ...plainAggregation.transfer(fine, structure, read(options)) };
}

export const labels = (A: Csr, options?: Options, more?: Partial<Fine>): number[] => [...coarsen(A, options, more).of];

export function scalar({ A }: { A: SparseMatrix }): Csr {
  const arrays = A.toCsr();
  return csr(arrays, arrays.values);
}

/** Of several entries in one place, the last counts. */
export function matrix(rows: number, entries: Entry[]): Csr {
  const sorted = [...new Map(entries.map(([i, j, value]) => [i * rows + j, value]))].sort(([p], [q]) => p - q);
  const rowPtr = new Int32Array(rows + 1);
  for (const [place] of sorted) rowPtr[Math.floor(place / rows) + 1]++;
  for (let i = 0; i < rows; i++) rowPtr[i + 1] += rowPtr[i];
  const colIdx = Int32Array.from(sorted, ([place]) => place % rows);
  return csr(
    { rows, cols: rows, rowPtr, colIdx },
    Float64Array.from(sorted, ([, value]) => value),
  );
}

export const edge = (i: number, j: number, value: number): Entry[] => [
  [i, j, value],
  [j, i, value],
];

/** A path with these off-diagonal entries, and 4 on the diagonal. */
export const pathEntries = (couplings: number[]): Entry[] => [
  [0, 0, 4],
  ...couplings.flatMap((value, i): Entry[] => [...edge(i, i + 1, value), [i + 1, i + 1, 4]]),
];
export const path = (couplings: number[], ...changes: Entry[]): Csr =>
  matrix(couplings.length + 1, [...pathEntries(couplings), ...changes]);

/** An unsymmetric pattern with entries of both signs, some zero or missing diagonals and some identity rows. */
export function irregular(rows: number, seed: number): Csr {
  const random = randomIntegers(seed);
  const entries: Entry[] = [];
  const identity = (i: number): boolean => i % 11 === 3;
  for (let i = 0; i < rows; i++) {
    for (let e = 0; e < 4; e++) {
      const both = edge(i, (i + 1 + random(12)) % rows, 1 - random(8));
      entries.push(...both.filter(([row]) => !identity(row) && random(8) > 0));
    }
    if (identity(i) || random(20) > 0) entries.push([i, i, random(20)]);
  }
  return matrix(rows, entries);
}

export const neighbours = (A: Csr, i: number): number[] => [...A.colIdx.subarray(A.rowPtr[i], A.rowPtr[i + 1])];

export function membersOf({ count, of }: Aggregates): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  for (const [i, aggregate] of of.entries()) if (aggregate !== NONE) members[aggregate].push(i);
  return members;
}

/** By Floyd and Warshall; infinite if the members are not connected. */
export function diameter(A: Csr, members: number[]): number {
  const joined = (i: number, j: number): boolean => neighbours(A, i).includes(j) || neighbours(A, j).includes(i);
  const d = members.map((i) => members.map((j) => (i === j ? 0 : joined(i, j) ? 1 : Number.POSITIVE_INFINITY)));
  for (const k of d.keys()) for (const row of d) for (const j of d.keys()) row[j] = Math.min(row[j], row[k] + d[k][j]);
  return Math.max(...d.flat());
}
