import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { NATIVE_THREADS, type NativeThreads } from '../wasm/thread.js';

/** Gives a bundle its `self`. */
const PRELUDE = "import { parentPort as self } from 'node:worker_threads';\n";

/** The process's own flags, such as --input-type, are not for these threads. */
const OPTIONS = { execArgv: [] };

/** A set-up's worker starts a pool of its own. This gives it `start` below, less the threads' own way to start more. */
const HANDING_ON = `import { Worker as NativeWorker } from 'node:worker_threads';
globalThis[Symbol.for('${NATIVE_THREADS.description}')] = {
  cores: ${availableParallelism()},
  start: (source, { fail }) =>
    new NativeWorker(new URL('data:text/javascript,' + encodeURIComponent(${JSON.stringify(PRELUDE)} + source)), ${JSON.stringify(OPTIONS)})
      .on('error', (error) => fail(error.message)),
};
`;

export const nodeThreads: NativeThreads = {
  cores: availableParallelism(),
  start(source, { receive, fail }) {
    const worker = new Worker(
      new URL(`data:text/javascript,${encodeURIComponent(PRELUDE + HANDING_ON + source)}`),
      OPTIONS,
    );
    if (receive) worker.on('message', receive);
    return worker.on('error', (error) => fail(error.message)).on('exit', () => fail('it ended'));
  },
};
