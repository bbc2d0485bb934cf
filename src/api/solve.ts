import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyFinite } from '../matrix/validate.js';
import { Monitor } from '../monitor.js';
import { LoadedChain } from '../runtime/loaded-chain.js';
import { DEFAULT_TOLERANCES, type SolveOptions } from './common-options.js';
import { backendFor, checkMatrix, problemOf, workspaceFor } from './matrix.js';
import { readAllOptions, type SolverOptions } from './options.js';
import type { SolveResult } from './result.js';
import { runSolve } from './run-solve.js';

/**
 * Solves A x = b once: it sets up, solves and frees everything. With no options it chooses the method, the
 * preconditioner and the back end from the matrix. To solve with one matrix many times, use {@link createSolver}.
 *
 * A solve that does not converge still resolves, so check `converged`.
 *
 * @param A - A square matrix.
 * @param b - The right-hand side, with one number for each row of A.
 * @throws A {@link VcycleError} for bad input, or a fault of the device.
 *
 * @example
 * ```js
 * import { SparseMatrix, solve } from 'vcycle';
 *
 * const A = SparseMatrix.fromCsr({
 *   rows: 2,
 *   rowPtr: [0, 2, 4],
 *   colIdx: [0, 1, 0, 1],
 *   values: [2, -1, -1, 2],
 * });
 * const { x, converged } = await solve(A, [3, 0], { rtol: 1e-10 });
 * console.log(converged, x[0].toFixed(3)); // true 2.000
 * ```
 */
export async function solve(
  A: SparseMatrix,
  b: ArrayLike<number>,
  options?: SolverOptions & SolveOptions,
): Promise<SolveResult> {
  const { x0, signal, onProgress, ...rest } = readAllOptions(options);
  const { rows } = checkMatrix(A);
  // The vectors are checked, and safe from later changes, before the set-up takes its time.
  const vectors = { b: copyFinite('b', b, rows), x0: x0 && copyFinite('x0', x0, rows) };
  const monitor = new Monitor({ signal, onProgress });
  const [selected, workspace] = await Promise.all([backendFor(A, rest, 'single'), workspaceFor(A, rest)]);
  const problem = { ...problemOf(A, rest), isForSolver: true, hasNoFrames: true };
  const chain = await LoadedChain.open(problem, selected, workspace, monitor);
  return runSolve(chain, { ...DEFAULT_TOLERANCES, ...rest, ...vectors }, monitor).finally(() => chain.close());
}
