import type { Status } from '../system/convergence-test.js';

export interface SolveStats {
  /** Where the last iterations ran. */
  backend: 'webgpu' | 'cpu';
  method: string;
  preconditioner: string;
  /** Each change of plan, with its reason. Empty when the first choice did the work. */
  fallbacks: string[];
  /** The time of the latest set-up or update: host work, packing, upload and shader compilation. */
  setupMs: number;
  /** The part of `setupMs` spent on host work and packing. */
  hostSetupMs: number;
  solveMs: number;
  /** Kernel launches, counting those that the device skipped. */
  dispatches: number;
  /** Round trips from the GPU to the host. */
  readbacks: number;
  /** Bytes read and written by the kernels that ran, each array counted once a kernel. */
  bytesMoved: number;
  /** GPU memory that the solver holds. */
  gpuBytes: number;
}

export interface SolveResult {
  /** The solution, or the last usable iterate. Always finite. */
  x: Float64Array;
  converged: boolean;
  status: Status;
  /** What happened, and what to try. */
  message: string;
  iterations: number;
  /** The true norm(b - A x) / norm(b), in f64. */
  residual: number;
  /** The relative residual before the first iteration and after each, as the iteration saw it. */
  history: number[];
  stats: SolveStats;
}

/** How an encoded solve ended. */
export interface EncodeStatus extends Pick<SolveResult, 'converged' | 'status' | 'message' | 'iterations'> {
  /** norm(b - A x) / norm(b) of the f32 x that was written, formed in double-single. NaN if b was not finite. */
  residual: number;
  /** Of this solve, counted as in `SolveStats`. */
  dispatches: number;
  bytesMoved: number;
  /** The bytes that one `encodeUpdate` moves, or 0 before the first. */
  updateBytesMoved: number;
}
