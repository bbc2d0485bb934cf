import { Worker } from 'node:worker_threads';
import type { ThreadStarter } from '../setup/thread.js';

export const startNodeThread: ThreadStarter = (source, receive, fail) => {
  const module = `import { parentPort as self } from 'node:worker_threads';\n${source}`;
  // The process's own flags, such as --input-type, are not for this module.
  return new Worker(new URL(`data:text/javascript,${encodeURIComponent(module)}`), { execArgv: [] })
    .on('message', receive)
    .on('error', (error) => fail(error.message));
};
