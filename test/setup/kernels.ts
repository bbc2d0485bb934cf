// Tests of inner functions call kernels without going through an entry that loads them.
import { loadKernels } from '../../src/wasm/load.js';

await loadKernels();
