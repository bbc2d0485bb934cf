export interface Thread {
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
  terminate(): unknown;
  /** Lets the process end while the thread lives. Only Node's kind of thread has it. */
  unref?(): void;
}

export interface Listeners {
  readonly receive?: (message: unknown) => void;
  /** Hears of an error, and in Node of any end. */
  readonly fail: (cause: string) => void;
}

/** The threads of Node, Deno and Bun. The package's entry for those brings them, so a browser's bundle has none of it. */
export interface NativeThreads {
  readonly cores: number;
  start(source: string, listeners: Listeners): Thread;
}

/** It is a global, so that the code that starts a thread can hand it on to the bundle that runs there. */
export const NATIVE_THREADS = Symbol.for('vcycle.threads');

const nativeThreads = (): NativeThreads | undefined => Reflect.get(globalThis, NATIVE_THREADS);

export const cores = (): number => nativeThreads()?.cores ?? globalThis.navigator?.hardwareConcurrency ?? 1;

/** Whether threads can be started that keep no process alive, and a WebAssembly memory be handed to them. */
export const mayShareMemory = (): boolean =>
  nativeThreads() !== undefined || ('Worker' in globalThis && globalThis.crossOriginIsolated === true);

/** Runs the source of a module on a thread of its own, where `self` is its end of the channel. */
export function startThread(source: string, name: string, listeners: Listeners, prefer: 'web' | 'native'): Thread {
  const native = prefer === 'web' && 'Worker' in globalThis ? undefined : nativeThreads();
  return native ? native.start(source, listeners) : startWebWorker(source, name, listeners);
}

function startWebWorker(source: string, name: string, { receive, fail }: Listeners): Thread {
  const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const worker = new Worker(url, { type: 'module', name });
  worker.onmessage = ({ data }) => receive?.(data);
  worker.onerror = (event) => {
    event.preventDefault();
    fail(event.message || 'it was blocked');
  };
  return {
    postMessage: (message, transfer) => worker.postMessage(message, transfer),
    terminate() {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
}
