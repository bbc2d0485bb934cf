// A set-up and a first solve, in a cold process.
import { runTask, setUpAndSolve } from './task.js';

await runTask(setUpAndSolve);
