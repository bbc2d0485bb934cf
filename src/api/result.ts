import type { Status } from '../system/convergence-test.js';

/** What a solve ran, and what it cost. */
export interface SolveStats {
  /** Where the last iterations ran. */
  backend: 'webgpu' | 'cpu';
  /** The method of the last iterations, such as `'cg'`. */
  method: string;
  /** The preconditioner of the last iterations, such as `'amg'`. */
  preconditioner: string;
  /** Each change of plan, with its reason. Empty when the first choice did the work. */
  fallbacks: string[];
  /** The time of the latest set-up or update, in milliseconds: host work, packing, upload and shader compilation. */
  setupMs: number;
  /** The part of `setupMs` spent on host work and packing. */
  hostSetupMs: number;
  /** The time of this solve, in milliseconds. */
  solveMs: number;
  /** Kernel launches, counting those that the device skipped. */
  dispatches: number;
  /** Round trips from the GPU to the host. */
  readbacks: number;
  /** Bytes read and written by the kernels that ran, each array counted once a kernel. */
  bytesMoved: number;
  /** The bytes of GPU memory that the solver holds. */
  gpuBytes: number;
}

/** The solution, and how the solve ended. */
export interface SolveResult {
  /** The solution, or the last usable iterate. Always finite. */
  x: Float64Array<ArrayBuffer>;
  /** Whether x meets the tolerance. */
  converged: boolean;
  /** How the solve ended. */
  status: Status;
  /** What happened, and what to try. */
  message: string;
  /** The number of iterations, those of any fallbacks included. */
  iterations: number;
  /** The relative residual ‖b − A x‖ / ‖b‖, computed from x in f64. */
  residual: number;
  /** The relative residual before the first iteration and after each, as the iteration saw it. */
  history: number[];
  /** What ran, and what it cost. */
  stats: SolveStats;
}

/** How a solve through `encode` ended. */
export interface EncodeStatus extends Pick<SolveResult, 'converged' | 'status' | 'message' | 'iterations'> {
  /** ‖b − A x‖ / ‖b‖ for the f32 x that was written, computed in extended precision. NaN if b was not finite. */
  residual: number;
  /** Kernel launches of this solve, counting those that the device skipped. */
  dispatches: number;
  /** Bytes read and written by this solve's kernels, each array counted once a kernel. */
  bytesMoved: number;
  /** The bytes that one `encodeUpdate` moves, or 0 before the first. */
  updateBytesMoved: number;
}
