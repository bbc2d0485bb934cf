// The options that solvers of matrices and of grids share.
import { isArray } from '../matrix/validate.js';
import type { Watch } from '../monitor.js';
import { expecting, type Fields, invalidOption, isRecord, nonNegative, object, oneOf, whole } from '../schema.js';
import type { BackendOptions } from '../strategy/backend.js';
import type { Tolerances } from '../system/convergence-test.js';

/** The options of one solve. */
export interface SolveOptions extends Tolerances, Watch {
  /** The first guess. Default: zeros. */
  x0?: ArrayLike<number>;
}

/** The options of one `encode`. `rtol` and `atol` default to the solver's. */
export interface FrameOptions extends Omit<Tolerances, 'maxIterations'> {
  /**
   * The number of iterations to encode. All are dispatched, though those after convergence return at once. `'adaptive'`
   * takes one more than recent frames needed. Default: the solver's, if it was given one, and else 20.
   */
  maxIterations?: number | 'adaptive';
}

export const DEFAULT_TOLERANCES: Required<Tolerances> = { rtol: 1e-8, atol: 0, maxIterations: 1000 };

export const readThreads = expecting<'auto' | number>(
  "'auto' or a whole number, at least 1",
  (value) => value === 'auto' || (Number.isInteger(value) && (value as number) >= 1),
);

export const BACKEND: Fields<BackendOptions> = {
  backend: oneOf(['auto', 'webgpu', 'cpu']),
  device: expecting('a GPUDevice', (value) => isRecord(value) && typeof value.createBuffer === 'function'),
};

export const TOLERANCES: Fields<Tolerances> = { rtol: nonNegative, atol: nonNegative, maxIterations: whole(0) };

export const WATCH: Fields<Watch> = {
  signal: expecting('an AbortSignal', (value) => isRecord(value) && 'aborted' in value),
  onProgress: expecting('a function', (value) => typeof value === 'function'),
};

export const SOLVE: Fields<SolveOptions> = { ...TOLERANCES, x0: expecting('an array of numbers', isArray), ...WATCH };

export const FRAME: Fields<FrameOptions> = {
  ...TOLERANCES,
  maxIterations: expecting(
    "a whole number, at least 0, or 'adaptive'",
    (value) => value === 'adaptive' || (Number.isInteger(value) && (value as number) >= 0),
  ),
};

export function reader<Options extends object>(fields: Fields<Options>): (options: unknown) => Options {
  const read = object<Options>(fields);
  return (given) => {
    const options: Options & BackendOptions = read(given ?? {}, '');
    if (options.device && options.backend === 'cpu')
      throw invalidOption("Options device and backend: 'cpu' contradict each other. Leave one out.");
    return options;
  };
}

export const readWatch = reader<Watch>(WATCH);
export const readSolveOptions = reader<SolveOptions>(SOLVE);
