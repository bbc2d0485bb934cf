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

/** Asked of the process, since an import would need configuring in a bundler for browsers. Deno and Bun have it too. */
const nodeThreads = globalThis.process?.getBuiltinModule?.('node:worker_threads');

/** Whether threads can be started, and a WebAssembly memory handed to them. */
export const mayShareMemory = (): boolean =>
  nodeThreads !== undefined || ('Worker' in globalThis && globalThis.crossOriginIsolated === true);

/** Runs the source of a module on a thread of its own, where `self` is its end of the channel. */
export function startThread(source: string, name: string, listeners: Listeners, prefer: 'web' | 'node'): Thread {
  const isWeb = !nodeThreads || (prefer === 'web' && 'Worker' in globalThis);
  if (isWeb) return startWebWorker(source, name, listeners);
  const module = `import { parentPort as self } from 'node:worker_threads';\n${source}`;
  // The process's own flags, such as --input-type, are not for this module.
  const worker = new nodeThreads.Worker(new URL(`data:text/javascript,${encodeURIComponent(module)}`), {
    execArgv: [],
  });
  if (listeners.receive) worker.on('message', listeners.receive);
  return worker.on('error', (error) => listeners.fail(error.message)).on('exit', () => listeners.fail('it ended'));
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
