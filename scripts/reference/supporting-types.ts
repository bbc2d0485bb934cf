/**
 * The types that the public ones are made of, such as the options of each preconditioner. They cannot be imported by
 * name. To name one, derive it: `Extract<PreconditionerOptions, { type: 'amg' }>`.
 *
 * @module Supporting types
 */

export type { FrameOptions } from '../../src/api/common-options.js';
export type { Resource } from '../../src/api/resource.js';
export type { AdapterDescription } from '../../src/backend/backend.js';
export type { ByAxis } from '../../src/grid/api/by-axis.js';
export type { Side } from '../../src/grid/stencil.js';
export type { MethodName } from '../../src/krylov/methods.js';
export type { Accumulation } from '../../src/preconditioners/amg/accumulation.js';
export type { ClassicalOptions } from '../../src/preconditioners/amg/classical/classical.js';
export type { CoarseningChoice, CoarseningOptions } from '../../src/preconditioners/amg/coarsenings.js';
export type { AmgOptions, SweepOptions } from '../../src/preconditioners/amg/options.js';
export type { AggregationOptions, AggregationPreset, BlockNorm } from '../../src/preconditioners/amg/plain/options.js';
export type { SmoothedAggregationOptions } from '../../src/preconditioners/amg/smoothed/smoothed-aggregation.js';
export type { Choice } from '../../src/preconditioners/definition.js';
export type { DirectOptions } from '../../src/preconditioners/direct/direct.js';
export type { DiluOptions, IluOptions } from '../../src/preconditioners/ilu/ilu.js';
export type { Modification } from '../../src/preconditioners/ilu/numeric.js';
export type { FillRule } from '../../src/preconditioners/ilu/symbolic.js';
export type { IlutOptions } from '../../src/preconditioners/ilut/ilut.js';
export type { KrylovOptions } from '../../src/preconditioners/krylov.js';
export type { NoneOptions } from '../../src/preconditioners/none.js';
export type { Ordering } from '../../src/preconditioners/ordering.js';
export type { ChebyshevOptions } from '../../src/preconditioners/relaxation/chebyshev.js';
export type { JacobiOptions } from '../../src/preconditioners/relaxation/jacobi.js';
export type { SorOptions, SsorOptions } from '../../src/preconditioners/relaxation/sor.js';
export type { Spai0Options } from '../../src/preconditioners/relaxation/spai0.js';
export type { SchurOptions } from '../../src/preconditioners/schur/schur.js';
export type { SchwarzOptions } from '../../src/preconditioners/schwarz/schwarz.js';
export type { PreconditionerName, SimpleOptions } from '../../src/preconditioners/table.js';
export type { CprOptions } from '../../src/preconditioners/two-level/cpr.js';
export type { TransferChoice } from '../../src/preconditioners/two-level/transfer.js';
export type { TwoLevelOptions } from '../../src/preconditioners/two-level/two-level.js';
export type { BackendOptions } from '../../src/strategy/backend.js';
export type { StrategyOptions } from '../../src/strategy/candidates.js';
export type { Hints } from '../../src/system/hints.js';
export type { NullspaceChoice } from '../../src/system/nullspace.js';
export type { PartitionOptions } from '../../src/system/partitions.js';
export type { SystemOptions } from '../../src/system/system.js';
export type { ThreadOptions } from '../../src/wasm/workspace.js';
