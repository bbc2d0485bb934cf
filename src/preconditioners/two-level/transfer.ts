import type { Operator } from '../../backend/operands.js';
import { toBlocks, toScalar } from '../../matrix/blocks.js';
import { csr, height, transpose } from '../../matrix/csr.js';
import { galerkin } from '../../matrix/galerkin.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { scaled } from '../../matrix/vectors.js';
import { expecting, invalidOption, isRecord, object, type Reader } from '../../schema.js';
import { outsideArena } from '../../wasm/scope.js';
import type { Structure } from '../amg/coarsening.js';
import { COARSENINGS, type CoarseningChoice, readCoarsening } from '../amg/coarsenings.js';
import { coarsenLevel } from '../amg/hierarchy.js';
import type { SetupContext } from '../definition.js';
import { publicMatrix } from '../scaling.js';
import { type CoarseSpace, spaceOf } from './coarse-space.js';
import { subdomainSpace } from './subdomain-space.js';

/** Your own coarse space for a two-level method. */
export interface TransferMatrices {
  /** P, from the coarse unknowns to the fine ones. */
  prolongation: SparseMatrix;
  /** R, from the fine unknowns to the coarse ones. Default: the transpose of P. */
  restriction?: SparseMatrix;
  /** The coarse matrix. Default: R A P. */
  coarse?: SparseMatrix;
}

/** Your own code that makes a coarse space from the matrix. */
export interface TransferPolicy {
  /** Gives the transfers for A. It is called at set-up and at every update. */
  create(A: SparseMatrix): TransferMatrices;
}

/** One step of a coarsening, pieces of the subdomains, the caller's matrices, or the caller's policy. */
export type TransferChoice = CoarseningChoice | 'subdomains' | TransferMatrices | TransferPolicy;

const readMatrix = expecting<SparseMatrix>('a SparseMatrix', (value) => value instanceof SparseMatrix);

const readMatrices: Reader<TransferMatrices> = (value, path) => {
  const matrices = object<TransferMatrices>({ prolongation: readMatrix, restriction: readMatrix, coarse: readMatrix })(
    value,
    path,
  );
  readMatrix(matrices.prolongation, `${path}.prolongation`);
  return matrices;
};

export const readTransfer: Reader<TransferChoice> = (value, path) => {
  if (value === 'subdomains') return value;
  if (!isRecord(value) || 'type' in value) return readCoarsening(value, path);
  return typeof value.create === 'function' ? (value as unknown as TransferPolicy) : readMatrices(value, path);
};

export function coarseSpace(
  A: Operator,
  choice: TransferChoice,
  context: SetupContext,
  previous?: Structure,
): CoarseSpace {
  if (choice === 'subdomains') return subdomainSpace(A, context, previous);
  const transfer = typeof choice === 'string' ? { type: choice } : choice;
  if ('prolongation' in transfer) return givenSpace(A, transfer, context);
  if ('create' in transfer) {
    return givenSpace(
      A,
      readMatrices(
        outsideArena(() => transfer.create(publicMatrix(A.matrix, context.scaling))),
        'transfer.create()',
      ),
      context,
    );
  }
  const fine = { ...context, A: A.matrix, depth: 0, owner: context.partition?.owner };
  const structure = previous ?? COARSENINGS[transfer.type].analyse(fine, transfer);
  const partitioned = COARSENINGS[transfer.type].followsPartition && context.partition !== undefined;
  return { ...coarsenLevel(A, fine, structure, transfer), symmetric: true, partitioned };
}

function givenSpace(
  { matrix }: Operator,
  { prolongation, restriction, coarse }: TransferMatrices,
  context: SetupContext,
): CoarseSpace {
  const [n, m] = [height(matrix), prolongation.cols];
  checkShape('prolongation', prolongation, n, m);
  checkShape('restriction', restriction, m, n);
  checkShape('coarse', coarse, m, m);
  const P = prolongation.entries;
  const R = restriction?.entries ?? transpose(P);
  const product = coarse
    ? csr(coarse.entries, scaled(coarse.entries.values, context.scaling.uniform))
    : galerkin(R, toScalar(matrix), P);
  return spaceOf(P, R, toBlocks(product, (coarse ?? prolongation).blockSize), !restriction, context);
}

function checkShape(name: string, matrix: SparseMatrix | undefined, rows: number, cols: number): void {
  if (!matrix || (matrix.rows === rows && matrix.cols === cols)) return;
  throw invalidOption(`The transfer's ${name} is ${matrix.rows} x ${matrix.cols}, but it must be ${rows} x ${cols}.`);
}
