// All subdomains lie side by side in one block-diagonal matrix. An ordinary preconditioner of that matrix
// works on each of them alone, and on all of them in the same dispatches.
import { type Operator, operator } from '../../backend/operands.js';
import { adjacency } from '../../graph/adjacency.js';
import { COPY, type IndexSets, indexSets, OWNER, type Partition } from '../../graph/index-sets.js';
import { accumulate, type Csr, csr, type Pattern, transpose } from '../../matrix/csr.js';
import { IntList } from '../../matrix/int-list.js';
import { gather } from '../../matrix/permute.js';

export interface Subdomains extends IndexSets {
  readonly whole: Pattern;
  /** The block-diagonal pattern, in which a copy's row is empty, and each entry's place in the whole matrix. */
  readonly pattern: Pattern;
  readonly source: Int32Array;
  /** Matrices of ones: from the whole to every local row, from the owners back, and from all local rows back. */
  readonly toAll: Operator;
  readonly fromOwners: Operator;
  readonly fromAll: Operator;
}

/** A matrix as a preconditioner sees it: itself, or with a partition its subdomains. */
export interface Localised {
  readonly local: Operator;
  readonly subdomains?: Subdomains;
}

export function localise(
  A: Operator,
  partition: Partition | undefined,
  withCopies: boolean,
  previous?: Subdomains,
): Localised {
  if (!partition) return { local: A };
  const subdomains = previous ?? subdomainsOf(A.matrix, partition, withCopies);
  const { pattern, source } = subdomains;
  const { values, blockRows: size } = A.matrix;
  const gathered = gather(values, source, size * size);
  return { local: operator(csr(pattern, gathered, size), A.differenceForm), subdomains };
}

/** Whatever works in subdomains uses both the partition and its overlap. */
export const subdomainUse = (subdomains?: Subdomains) => ({
  partitioned: subdomains !== undefined,
  overlapping: subdomains !== undefined,
});

export const inSubdomains = (summary: string, subdomains?: Subdomains): string =>
  subdomains ? `${summary}, ${subdomains.start.length - 1} subdomains` : summary;

function subdomainsOf(A: Csr, partition: Partition, withCopies: boolean): Subdomains {
  const sets = indexSets(adjacency(A), partition, withCopies);
  const toAll = selection(A, sets, () => true);
  return {
    ...sets,
    ...localPattern(A, sets),
    whole: { rows: A.rows, cols: A.cols, rowPtr: A.rowPtr, colIdx: A.colIdx },
    toAll: operator(toAll),
    fromOwners: operator(transpose(selection(A, sets, (role) => role === OWNER))),
    fromAll: operator(transpose(toAll)),
  };
}

function localPattern(A: Pattern, { start, origin, role }: IndexSets): Pick<Subdomains, 'pattern' | 'source'> {
  const rowPtr = new Int32Array(origin.length + 1);
  const [columns, source] = [new IntList(A.colIdx.length), new IntList(A.colIdx.length)];
  const localOf = new Int32Array(A.rows).fill(-1);
  for (let part = 0; part + 1 < start.length; part++) {
    for (let i = start[part]; i < start[part + 1]; i++) localOf[origin[i]] = i;
    for (let i = start[part]; i < start[part + 1]; i++) {
      for (let k = A.rowPtr[origin[i]]; role[i] !== COPY && k < A.rowPtr[origin[i] + 1]; k++) {
        if (localOf[A.colIdx[k]] < start[part]) continue;
        columns.push(localOf[A.colIdx[k]]);
        source.push(k);
      }
      rowPtr[i + 1] = columns.length;
    }
  }
  return {
    pattern: { rows: origin.length, cols: origin.length, rowPtr, colIdx: columns.view() },
    source: source.view(),
  };
}

/** The scalar matrix that gives each local row of a chosen role its unknowns from the whole. */
function selection(
  { rows, blockRows: size }: Csr,
  { origin, role }: IndexSets,
  chosen: (role: number) => boolean,
): Csr {
  const rowPtr = new Int32Array(origin.length * size + 1);
  const columns = new IntList(origin.length * size);
  for (let i = 0; i < origin.length; i++) {
    for (let r = 0; r < size && chosen(role[i]); r++) {
      columns.push(origin[i] * size + r);
      rowPtr[i * size + r + 1] = 1;
    }
  }
  const pattern = { rows: origin.length * size, cols: rows * size, rowPtr: accumulate(rowPtr), colIdx: columns.view() };
  return csr(pattern, new Float64Array(columns.length).fill(1));
}
