export type { BufferBinding } from './backend/webgpu/bindings.js';
export { VcycleError, type VcycleErrorCode } from './errors.js';
export { readMatrixMarket, readVector } from './io/read.js';
export type { FileSource } from './io/source.js';
export { writeMatrixMarket } from './io/write.js';
export type { BsrInput, CsrArrays, CsrInput, MatrixShape, TripletInput } from './matrix/sparse-matrix.js';
export { SparseMatrix } from './matrix/sparse-matrix.js';
export type { CustomPreconditioner } from './preconditioners/custom.js';
export type { PreconditionerChoice, PreconditionerOptions } from './preconditioners/table.js';
export type { TransferMatrices, TransferPolicy } from './preconditioners/two-level/transfer.js';
export type { Description, LevelDescription } from './solver/description.js';
export type { GpuOperator } from './solver/frame/matrix-free.js';
export type { Hierarchy, HierarchyLevel } from './solver/hierarchy.js';
export type {
  EncodeOptions,
  PreconditionerSettings,
  SolveOptions,
  SolverOptions,
  Tolerances,
  Watch,
} from './solver/options.js';
export { createPreconditioner, type Preconditioner } from './solver/preconditioner.js';
export type {
  EncodeStatus,
  Progress,
  SetupProgress,
  SolveProgress,
  SolveResult,
  SolveStats,
  Status,
} from './solver/result.js';
export { solve } from './solver/solve.js';
export { createSolver, type Solver } from './solver/solver.js';
