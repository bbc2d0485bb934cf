// A set-up and a solve, after a small one has paid for what does not grow: the device, the compilers and their memory.
import { poisson3d } from 'vcycle/gallery';
import { givenOptions, peakBytes, runTask, setUpAndSolve } from './task.js';

/** Enough for several levels. */
const WARM_UP_SIDE = 16;

await setUpAndSolve(poisson3d(WARM_UP_SIDE), givenOptions);
const idleBytes = peakBytes();
await runTask(async (system, options) => ({ ...(await setUpAndSolve(system, options)), idleBytes }));
