/**
 * Matrices, solvers, factorisations and files. Start with {@link solve}, {@link createSolver} or {@link factorize}.
 *
 * @module vcycle
 */

export type { SolveOptions } from './api/common-options.js';
export type { Description, LevelDescription } from './api/description.js';
export { type Factorization, type FactorizationDescription, factorize } from './api/factorization.js';
export type { Hierarchy, HierarchyLevel } from './api/hierarchy.js';
export type {
  EncodeOptions,
  FactorizeOptions,
  PreconditionerSettings,
  SolveManyOptions,
  SolverOptions,
} from './api/options.js';
export { createPreconditioner, type Preconditioner } from './api/preconditioner.js';
export type { EncodeStatus, SolveResult, SolveStats } from './api/result.js';
export { solve } from './api/solve.js';
export { createSolver, type Solver } from './api/solver.js';
export type { BufferBinding } from './backend/webgpu/bindings.js';
export { VcycleError, type VcycleErrorCode } from './errors.js';
export type { GpuOperator } from './frame/matrix-free.js';
export { readMatrixMarket, readVector } from './io/matrix-market.js';
export type { ReadOptions, ReadVectorsOptions } from './io/options.js';
export { readMatrix, readVectors } from './io/read.js';
export type { FileSource } from './io/source.js';
export { writeMatrixMarket } from './io/write.js';
export { MatrixBuilder } from './matrix/builder.js';
export type { BsrInput, CsrArrays, CsrInput, MatrixShape, TripletInput } from './matrix/sparse-matrix.js';
export { SparseMatrix } from './matrix/sparse-matrix.js';
export type { Progress, SetupProgress, SolveProgress, Watch } from './monitor.js';
export type { CustomPreconditioner } from './preconditioners/custom.js';
export type { PreconditionerChoice, PreconditionerOptions } from './preconditioners/table.js';
export type { TransferMatrices, TransferPolicy } from './preconditioners/two-level/transfer.js';
export type { Status, Tolerances } from './system/convergence-test.js';
