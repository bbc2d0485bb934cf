export { VcycleError, type VcycleErrorCode } from './errors.js';
export { readMatrixMarket, readVector } from './io/read.js';
export type { FileSource } from './io/source.js';
export { writeMatrixMarket } from './io/write.js';
export type { BsrInput, CsrArrays, CsrInput, MatrixShape, TripletInput } from './matrix/sparse-matrix.js';
export { SparseMatrix } from './matrix/sparse-matrix.js';
export type { SolveProgress, SolveResult, SolveStats, Status } from './solver/result.js';
