import { setAdapterProvider } from './backend/webgpu/provider.js';
import { nodeThreads } from './node/threads.js';
import { NATIVE_THREADS } from './wasm/thread.js';

// The search for an adapter needs several of Node's modules, whose memory a solve on the CPU is spared.
setAdapterProvider(async (...request) => (await import('./node/adapter.js')).requestNodeAdapter(...request));
Reflect.set(globalThis, NATIVE_THREADS, nodeThreads);

export * from './index.js';
