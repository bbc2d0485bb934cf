// The costs of a scene's frames on the grid solver, or with `asMatrix` on the general one.
import { createSolver } from 'vcycle';
import { createGridSolver } from 'vcycle/grid';
import { SCENES } from '../scenes.js';
import { Player } from './player.js';
import { runTask } from './task.js';

/** Room for any frame that deserves a figure. */
const MOST_ITERATIONS = 12;

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** The buffers that the device makes from now on, until each is destroyed. */
function trackBuffers(device) {
  const live = new Set();
  const create = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = create(descriptor);
    const destroy = buffer.destroy.bind(buffer);
    buffer.destroy = () => live.delete(buffer) && destroy();
    live.add(buffer);
    return buffer;
  };
  return live;
}

async function sharedDevice(options) {
  const solver = await createGridSolver({ ...options, size: [1, 1] });
  const { device } = solver;
  solver.destroy();
  return device;
}

/** Each frame starts from the one before. */
async function playAll(player, maxIterations) {
  const frames = [];
  for (let k = 0; k < player.scene.frames; k++) frames.push(await player.play(k, { maxIterations }));
  return frames;
}

await runTask(async ({ A, dimension }, { scene: name, asMatrix, isTimed, ...options }) => {
  const made = SCENES[name].make(Math.round(A.rows ** (1 / dimension)), dimension);
  const stored = Array.from({ length: made.frames }, (_, k) => made.frame(k));
  const scene = { ...made, frame: (k) => stored[k] };
  const buffers = trackBuffers(await sharedDevice(options));
  const solver = asMatrix
    ? await createSolver(A, { ...options, dynamic: true })
    : await createGridSolver({ ...options, size: scene.size, cells: scene.isStill ? undefined : stored[0].cells });
  const bytesHeld = () => [...buffers].reduce((sum, { size }) => sum + size, 0);
  const source = asMatrix ? 'values' : 'cells';

  const ofSolver = bytesHeld();
  const player = new Player(solver, scene, source);
  const ofPlayer = bytesHeld() - ofSolver;
  const frames = await playAll(player, MOST_ITERATIONS);
  const bare = await player.play(0, { maxIterations: 0 });
  const gpuBytes = bytesHeld() - ofPlayer;
  // Once more for the time, with all compiled, and no more iterations than the scene needs.
  const mostIterations = Math.max(...frames.map(({ iterations }) => iterations));
  const timed = isTimed ? await playAll(new Player(solver, scene, source), mostIterations) : [];
  const { adapter } = solver.describe();
  solver.destroy();
  return {
    adapter,
    mostIterations,
    dispatchesEach: (frames[0].dispatches - bare.dispatches) / MOST_ITERATIONS,
    dispatchesOutside: bare.dispatches,
    frameBytes: mean(frames.map((frame) => frame.bytesMoved + (scene.isStill ? 0 : frame.updateBytesMoved))),
    frameMs: isTimed ? mean(timed.map(({ frameMs }) => frameMs)) : undefined,
    gpuBytes,
    failure: [...frames, ...timed].every(({ residual }) => residual <= options.rtol) ? undefined : 'fails',
  };
});
