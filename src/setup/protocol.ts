// The messages between a set-up's worker and the thread that started it.
import type { PackedMatrix } from '../backend/webgpu/packed.js';
import type { VcycleErrorCode } from '../errors.js';
import type { FactorJob } from './factor-job.js';
import type { SetupJob } from './job.js';
import type { Piece } from './serialise.js';

export type Task = { readonly setup: SetupJob } | { readonly factors: FactorJob };

export type Request = { readonly piece: Piece } | { readonly task: unknown; readonly module?: WebAssembly.Module };

/** Steps come first, then the result, and then a set-up's packed matrices. */
export type Reply =
  | { readonly step: string }
  | { readonly result: unknown }
  | { readonly packed: PackedMatrix }
  | { readonly fault: string; readonly code?: VcycleErrorCode };
