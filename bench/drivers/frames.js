// The costs of a dam break's frames, on a solver that is set up for the first and never rebuilt.
import { createSolver } from 'vcycle';
import { damBreak } from '../scenes.js';
import { Player } from './player.js';
import { runTask } from './task.js';

/** Room for any frame that deserves a figure. */
const MOST_ITERATIONS = 40;

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

await runTask(async ({ A }, options) => {
  const scene = damBreak(Math.sqrt(A.rows));
  const solver = await createSolver(A, { ...options, dynamic: true });
  const player = new Player(solver, scene);
  const frames = [];
  for (let k = 0; k < scene.frames; k++) frames.push(await player.play(k, { maxIterations: MOST_ITERATIONS }));
  const bare = await player.play(0, { maxIterations: 0 });
  const { adapter } = solver.describe();
  solver.destroy();
  return {
    adapter,
    mostIterations: Math.max(...frames.map(({ iterations }) => iterations)),
    dispatchesEach: (frames[0].dispatches - bare.dispatches) / MOST_ITERATIONS,
    dispatchesOutside: bare.dispatches,
    frameBytes: mean(frames.map(({ bytesMoved, updateBytesMoved }) => bytesMoved + updateBytesMoved)),
    updateBytes: bare.updateBytesMoved,
    failure: frames.every(({ residual }) => residual <= options.rtol) ? undefined : 'fails',
  };
});
