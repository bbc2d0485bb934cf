// The kernels' code: WebAssembly where it may run, and else JavaScript that the build makes from the same source.
import type { Exports } from './argument.js';

export const PAGE = 2 ** 16;
/** WebAssembly's addresses have 32 bits. */
const MOST_PAGES = 2 ** 16;

export type Code =
  | { readonly module: WebAssembly.Module }
  | { readonly module?: undefined; readonly instantiate: (buffer: ArrayBufferLike) => unknown };

/** The kernels for matrices, which a workspace has unless it is given others. */
let code: Code | undefined;

/** For a worker, which is handed its code. */
export function provideCode(given: Code): void {
  code = given;
}

export const currentCode = (): Code | undefined => code;

export interface Growable {
  readonly memory: WebAssembly.Memory;
  /** The bytes that it may grow to. */
  readonly limit: number;
}

/**
 * A memory whose arrays stay valid as it grows, which only a shared one promises. A page may make one even where it
 * may not share it, or compile anything. Absent where there is no WebAssembly, or no address space left.
 */
export function growableMemory(): Growable | undefined {
  for (let maximum = MOST_PAGES; maximum >= MOST_PAGES / 16; maximum /= 2) {
    try {
      return { memory: new WebAssembly.Memory({ initial: 1, maximum, shared: true }), limit: maximum * PAGE };
    } catch {
      // A phone may refuse to reserve so much.
    }
  }
  return undefined;
}

export const link = (module: WebAssembly.Module, memory: WebAssembly.Memory): Exports =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as Exports;

/** Loads a module of kernels once. Its two forms are in chunks of their own, of which one is ever fetched. */
export function codeLoader(
  binary: () => Promise<{ BINARY: string }>,
  fallback: () => Promise<Code>,
): () => Promise<Code> {
  let loading: Promise<Code> | undefined;
  return () => {
    loading ??= binary()
      .then(({ BINARY }) => compile(BINARY))
      .catch(async () => ({ ...(await fallback()) }))
      .catch((error) => {
        loading = undefined;
        throw error;
      });
    return loading;
  };
}

/** It rejects under a content security policy that forbids WebAssembly, and where SIMD or shared memory is missing. */
async function compile(base64: string): Promise<Code> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = text.charCodeAt(k);
  const module = await WebAssembly.compile(bytes);
  link(module, (growableMemory() as Growable).memory);
  return { module };
}
