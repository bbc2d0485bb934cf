// Checks of the matrices and values that callers give.
import { show } from '../errors.js';
import { type Csr, csr } from '../matrix/csr.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { invalidMatrix } from '../matrix/validate.js';
import { equalArrays } from '../matrix/vectors.js';
import type { Problem, SetupOptions } from '../setup/job.js';
import { type BackendOptions, type SelectedBackend, selectBackend } from '../strategy/backend.js';
import { loadKernels } from '../wasm/load.js';
import { type ThreadOptions, Workspace } from '../wasm/workspace.js';

export function checkMatrix(A: unknown): SparseMatrix {
  if (!(A instanceof SparseMatrix)) {
    throw invalidMatrix(
      `The matrix must be a SparseMatrix, not ${show(A)}. Make one with SparseMatrix.fromCsr or fromTriplets.`,
    );
  }
  if (A.rows !== A.cols)
    throw invalidMatrix(`The matrix must be square, but it has ${A.rows} rows and ${A.cols} columns.`);
  return A;
}

/** The device is left out, since it cannot cross to a worker. */
export function problemOf({ entries, blockSize }: SparseMatrix, given: SetupOptions & BackendOptions): Problem {
  const { device: _, ...options } = given;
  return { entries, blockSize, options };
}

/** New values for `original`: as an array in the order in which it was given, or as a matrix of its pattern. */
export function updatedEntries(original: SparseMatrix, values: ArrayLike<number> | SparseMatrix): Csr {
  if (!(values instanceof SparseMatrix)) return original.withValues(values).entries;
  const [old, next] = [original.entries, values.entries];
  const sameShape =
    values.rows === original.rows && values.cols === original.cols && values.blockSize === original.blockSize;
  if (sameShape && equalArrays(old.rowPtr, next.rowPtr) && equalArrays(old.colIdx, next.colIdx))
    return csr(old, next.values);
  throw invalidMatrix(
    'update needs a matrix of the same size, block size and pattern. For a new pattern, create a new solver.',
  );
}

/** The host's memory and threads for work on A. */
export async function workspaceFor(A: SparseMatrix, options: ThreadOptions): Promise<Workspace> {
  await loadKernels();
  return new Workspace(options, A.nnz);
}

/** The WebGPU back end is fetched at its first use, so a program that stays on the CPU never loads it. */
export function backendFor(A: SparseMatrix, options: BackendOptions, use: 'kept' | 'single'): Promise<SelectedBackend> {
  return selectBackend(options, A, use, async (device) => {
    const [{ openSparseBackend }] = await Promise.all([import('../backend/webgpu/sparse.js'), loadKernels()]);
    return openSparseBackend(device, A.rows);
  });
}
