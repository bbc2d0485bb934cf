import { setAdapterProvider } from './backend/webgpu/provider.js';
import { requestNodeAdapter } from './node/adapter.js';

setAdapterProvider(requestNodeAdapter);

export * from './index.js';
