// A program that must type-check with or without the DOM and WebGPU.
import {
  type CsrArrays,
  createPreconditioner,
  createSolver,
  factorize,
  type PreconditionerOptions,
  type Solver,
  type SparseMatrix,
  solve,
} from 'vcycle';
import { elasticity3d, type Problem } from 'vcycle/gallery';
import { Cell, createGridSolver } from 'vcycle/grid';

type Amg = Extract<PreconditionerOptions, { type: 'amg' }>;

export async function everything(theirs: Float64Array): Promise<Blob> {
  const { A, b, coordinates } = elasticity3d(2);
  const preconditioner: Amg = { type: 'amg', coordinates, smoother: { type: 'ilu', ordering: 'natural' } };
  const { x } = await solve(A, theirs, { method: 'cg', preconditioner, signal: AbortSignal.timeout(1) });

  // The entries share one SparseMatrix.
  const grid = await createGridSolver({ size: [2, 2], cells: Cell.Free });
  const matrix: SparseMatrix = grid.matrix();
  const solver: Solver = await createSolver(matrix.add(A));

  // Arrays on any memory are taken, and those that vcycle makes suit a Blob.
  const factors = await factorize(A);
  const problem: Problem = { A, b: factors.solve(b, theirs) };
  const csr: CsrArrays = { ...A.toCsr(), values: factors.solveMany([problem.b], [theirs])[0] };
  await solver.update(csr.values);
  const v = await (await createPreconditioner(A)).apply(b);
  const { rowPtr, values } = A.toCsr();
  return new Blob([x, b, v, rowPtr, values, A.multiply(x), A.diagonal(), factors.solve(b), ...factors.solveMany([b])]);
}

export function mistakes(A: SparseMatrix): void {
  // @ts-expect-error: there is no such method.
  createSolver(A, { method: 'conjugate' });
  // @ts-expect-error: a device is an object.
  createSolver(A, { device: 0 });
  // @ts-expect-error: only vcycle makes a SparseMatrix.
  solve({ rows: 1, cols: 1 }, [1]);
}
