import { setAdapterProvider } from './backend/webgpu/provider.js';
import { requestNodeAdapter } from './node/adapter.js';
import { startNodeThread } from './node/thread.js';
import { setThreadStarter } from './setup/thread.js';

setAdapterProvider(requestNodeAdapter);
if (!('Worker' in globalThis)) setThreadStarter(startNodeThread);

export * from './index.js';
