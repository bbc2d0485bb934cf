import { setAdapterProvider } from './backend/webgpu/provider.js';
import { requestNodeAdapter } from './node/adapter.js';
import { nodeThreads } from './node/threads.js';
import { NATIVE_THREADS } from './wasm/thread.js';

setAdapterProvider(requestNodeAdapter);
Reflect.set(globalThis, NATIVE_THREADS, nodeThreads);

export * from './index.js';
