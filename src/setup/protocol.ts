// The messages between a set-up's worker and the thread that started it.
import type { VcycleErrorCode } from '../errors.js';
import type { Piece } from './serialise.js';

export type Request = { readonly piece: Piece } | { readonly job: unknown; readonly module?: WebAssembly.Module };

export type Reply =
  { readonly step: string } | { readonly setup: unknown } | { readonly fault: string; readonly code?: VcycleErrorCode };
