import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyFinite } from '../matrix/validate.js';
import { DEFAULT_TOLERANCES, readAllOptions, type SolveOptions, type SolverOptions } from './options.js';
import type { SolveResult } from './result.js';
import { Session } from './session.js';
import { checkMatrix } from './system.js';

/** Sets up, solves A x = b once, and frees everything. */
export async function solve(
  A: SparseMatrix,
  b: ArrayLike<number>,
  options?: SolverOptions & SolveOptions,
): Promise<SolveResult> {
  const { x0, signal, onProgress, ...rest } = readAllOptions(options);
  const { rows } = checkMatrix(A);
  // The vectors are checked, and safe from later changes, before the set-up takes its time.
  const vectors = { b: copyFinite('b', b, rows), x0: x0 && copyFinite('x0', x0, rows) };
  const session = await Session.of(A, rest, { signal, onProgress });
  return session
    .solve({ ...DEFAULT_TOLERANCES, ...rest, ...vectors, signal, onProgress })
    .finally(() => session.close());
}
