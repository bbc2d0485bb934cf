// The worker for where WebAssembly is forbidden, with the kernels in JavaScript.
import { provideCode } from '../wasm/code.js';
import { instantiate } from '../wasm/generated/fallback.js';
import './worker.js';

provideCode({ instantiate });
