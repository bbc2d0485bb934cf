// A set-up and a solve, after the same once over has compiled all code that they run.
import { runTask, setUpAndSolve } from './task.js';

await runTask(async (system, options) => {
  await setUpAndSolve(system, options);
  return setUpAndSolve(system, options);
});
