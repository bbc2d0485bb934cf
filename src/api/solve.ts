import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyFinite } from '../matrix/validate.js';
import { Monitor } from '../monitor.js';
import { LoadedChain } from '../runtime/loaded-chain.js';
import { DEFAULT_TOLERANCES, type SolveOptions } from './common-options.js';
import { backendFor, checkMatrix, problemOf, workspaceFor } from './matrix.js';
import { readAllOptions, type SolverOptions } from './options.js';
import type { SolveResult } from './result.js';
import { runSolve } from './run-solve.js';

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
  const monitor = new Monitor({ signal, onProgress });
  const [selected, workspace] = await Promise.all([backendFor(A, rest, 'single'), workspaceFor(A, rest)]);
  const problem = { ...problemOf(A, rest), isForSolver: true, hasNoFrames: true };
  const chain = await LoadedChain.open(problem, selected, workspace, monitor);
  return runSolve(chain, { ...DEFAULT_TOLERANCES, ...rest, ...vectors }, monitor).finally(() => chain.close());
}
