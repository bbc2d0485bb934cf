import type { GpuOperator } from '../frame/matrix-free.js';
import { METHODS, type MethodName } from '../krylov/methods.js';
import { readIndices } from '../matrix/indices.js';
import { isArray } from '../matrix/validate.js';
import type { Watch } from '../monitor.js';
import { PRECONDITIONER_TYPES, readPreconditioner } from '../preconditioners/table.js';
import { expecting, type Fields, flag, isRecord, oneOf, type Reader, whole } from '../schema.js';
import type { BackendOptions } from '../strategy/backend.js';
import type { StrategyOptions } from '../strategy/candidates.js';
import type { Tolerances } from '../system/convergence-test.js';
import { HINT_FIELDS } from '../system/hints.js';
import type { NullspaceChoice } from '../system/nullspace.js';
import { PARTITION_FIELDS, type PartitionOptions } from '../system/partitions.js';
import type { SystemOptions } from '../system/system.js';
import type { ThreadOptions } from '../wasm/workspace.js';
import {
  BACKEND,
  FRAME,
  type FrameOptions,
  reader,
  readThreads,
  SOLVE,
  type SolveOptions,
  TOLERANCES,
  WATCH,
} from './common-options.js';
import { refuseOtherName } from './other-names.js';

/** Where and how a preconditioner is set up and run. */
export interface PreconditionerSettings extends BackendOptions, PartitionOptions, ThreadOptions {
  /**
   * Whether set-up runs in a worker, which keeps the calling thread free. Default: it does for a matrix of 150,000
   * entries or more, if this is a page or a `rebuild`, or there is a `signal` or an `onProgress`.
   */
  worker?: boolean;
}

/** The options of {@link solve} and {@link createSolver}. None is needed, and an unknown one is an error. */
export interface SolverOptions extends PreconditionerSettings, StrategyOptions, SystemOptions, Tolerances {}

/** The options of {@link Solver.solveMany}. */
export interface SolveManyOptions extends Tolerances, Watch {
  /** A first guess for each right-hand side. Default: zeros. */
  x0?: readonly ArrayLike<number>[];
}

/** The options of {@link factorize}. */
export interface FactorizeOptions extends Pick<SolverOptions, 'fixed' | 'threads' | 'worker'> {}

/** The options of {@link Solver.encode}. */
export interface EncodeOptions extends FrameOptions {
  /** Your own GPU code for A. The solver's matrix then serves only to precondition it. */
  operator?: GpuOperator;
}

const readNullspace: Reader<NullspaceChoice> = (value, path) => {
  if (typeof value === 'string') return oneOf(['auto', 'constant', 'none'])(value, path);
  const accepts = (given: unknown): boolean => Array.isArray(given) && given.every(isArray);
  return expecting<ArrayLike<number>[]>("'auto', 'constant', 'none' or an array of vectors", accepts)(value, path).map(
    (v) => Float64Array.from(v),
  );
};

const readMethod: Reader<SolverOptions['method']> = (value, path) => {
  refuseOtherName('method', value);
  return oneOf(['auto', ...(Object.keys(METHODS) as MethodName[])])(value, path);
};

const readChoice: Reader<SolverOptions['preconditioner']> = (value, path) => {
  const type = isRecord(value) ? value.type : value;
  refuseOtherName('preconditioner', type);
  if (typeof value === 'string' && oneOf(['auto', ...PRECONDITIONER_TYPES])(value, path) === 'auto') return 'auto';
  return readPreconditioner(value, path);
};

const SETTINGS: Fields<PreconditionerSettings & Watch> = {
  ...BACKEND,
  ...PARTITION_FIELDS,
  worker: flag,
  threads: readThreads,
  ...WATCH,
};

const SOLVER: Fields<SolverOptions & Watch> = {
  ...SETTINGS,
  ...TOLERANCES,
  method: readMethod,
  restart: whole(1, 1000),
  preconditioner: readChoice,
  nullspace: readNullspace,
  fixed: readIndices,
  dynamic: flag,
  ...HINT_FIELDS,
};

const SOLVE_MANY: Fields<SolveManyOptions> = { ...SOLVE, x0: expecting('an array of vectors', Array.isArray) };

const FACTORIZE: Fields<FactorizeOptions & Watch> = {
  fixed: readIndices,
  threads: readThreads,
  worker: flag,
  ...WATCH,
};

const ENCODE: Fields<EncodeOptions> = {
  ...FRAME,
  operator: expecting(
    'an object with an encode method',
    (value) => isRecord(value) && typeof value.encode === 'function',
  ),
};

export const readPreconditionerSettings = reader<PreconditionerSettings & Watch>(SETTINGS);
export const readSolverOptions = reader<SolverOptions & Watch>(SOLVER);
export const readEncodeOptions = reader<EncodeOptions>(ENCODE);
export const readSolveManyOptions = reader<SolveManyOptions>(SOLVE_MANY);
export const readFactorizeOptions = reader<FactorizeOptions & Watch>(FACTORIZE);
export const readAllOptions = reader<SolverOptions & SolveOptions>({ ...SOLVER, ...SOLVE });
