// The messages between a set-up's worker and the thread that started it.
import type { PackedMatrix } from '../backend/webgpu/packed.js';
import type { VcycleErrorCode } from '../errors.js';
import type { Piece } from './serialise.js';

export type Request = { readonly piece: Piece } | { readonly job: unknown; readonly module?: WebAssembly.Module };

/** Steps come first, then the set-up, and then its packed matrices. */
export type Reply =
  | { readonly step: string }
  | { readonly setup: unknown }
  | { readonly packed: PackedMatrix }
  | { readonly fault: string; readonly code?: VcycleErrorCode };
