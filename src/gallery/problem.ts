import { show, VcycleError } from '../errors.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';

/** The system A x = b. */
export interface Problem<Memory extends ArrayBufferLike = ArrayBufferLike> {
  /** The matrix. */
  A: SparseMatrix;
  /** The right-hand side. */
  b: Float64Array<Memory>;
}

/** 6 GiB of matrix: a size past this is far more likely a slip than a plan. */
const MAX_ENTRIES = 2 ** 29;

/** Refuses a grid size that is no positive whole number, or whose matrix of about `entries` entries is too large. */
export function checkSize(problem: string, m: number, entries: (m: number) => number): void {
  if (!Number.isInteger(m) || m < 1) {
    throw new VcycleError(
      'invalid-option',
      `The size of ${problem} must be a whole number, at least 1, but it is ${show(m)}.`,
    );
  }
  if (entries(m) > MAX_ENTRIES) {
    throw new VcycleError(
      'too-large',
      `${problem}(${m}) would have about ${entries(m).toExponential(1)} entries, above the limit of ${MAX_ENTRIES}. ` +
        'The size counts the cells along one side, not the unknowns.',
    );
  }
}
