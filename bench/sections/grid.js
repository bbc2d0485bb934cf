import { count, rounded } from '../table.js';
import { outcomeTable, SOLVE_COLUMNS, trialsFor } from './outcomes.js';

const POISSON = ['poisson2d', 'poisson3d'];
const [ONE_THREAD, AS_MATRIX] = [', 1 thread', ', as a matrix'];
const TIMED_SCENE = 'dambreak3d';

/**
 * The bytes a frame of a plain hand-written multigrid inside CG, which merges 2 x 2 (x 2) cells and smooths by red-black
 * sweeps, with the update where cells change. They were counted once, on scenes of the same shapes and sizes.
 */
const HAND_WRITTEN_BYTES = { stillbox: 37e6, stillbox3d: 57e6, dambreak: 65e6, dambreak3d: 93e6 };
const SCENES = Object.keys(HAND_WRITTEN_BYTES);

const COSTS = {
  'most iterations': (run) => count(run.mostIterations),
  'dispatches an iteration': (run) => count(run.dispatchesEach),
  'other dispatches': (run) => count(run.dispatchesOutside),
  'MB a frame': (run) => rounded(run.frameBytes / 1e6),
  'ms a frame': (run) => (run.frameMs ? rounded(run.frameMs) : '-'),
  'GPU bytes a cell': (run) => rounded(run.gpuBytes / run.rows),
};

const wholeMs = ({ setupMs, solveMs }) => setupMs + solveMs;

const target = (title, atMost, problem, labels, figure) => ({
  title: `${title}, ${problem}`,
  atMost,
  needs: labels.map((label) => [problem, label]),
  figure,
});

export const grid = {
  title: "the grid solver beside hypre's PFMG, and its frames to 1e-3",
  run: async (bench) => ({
    ...(await bench.measure(POISSON, () => ({
      ...trialsFor(['cpu'], { task: 'grid-solve' }),
      ...trialsFor(['cpu'], { task: 'grid-solve', options: { threads: 1 } }, ONE_THREAD),
      ...trialsFor(['pfmg'], {}),
    }))),
    // A run's time is already a mean over its frames.
    ...(await bench.measure(SCENES, (_, { name: scene }) => {
      const isTimed = scene === TIMED_SCENE;
      const trial = (asMatrix) => ({ task: 'grid-frames', options: { scene, asMatrix, isTimed }, runs: 1 });
      return {
        ...trialsFor([bench.gpu], trial(false)),
        ...(isTimed && trialsFor([bench.gpu], trial(true), AS_MATRIX)),
      };
    })),
  }),
  report(results) {
    const of = (names) => Object.fromEntries(Object.entries(results).filter(([name]) => names.includes(name)));
    return [outcomeTable(of(POISSON), SOLVE_COLUMNS), outcomeTable(of(SCENES), COSTS)].filter(Boolean).join('\n\n');
  },
  targets: ({ gpu }) => [
    ...SCENES.map((scene) =>
      target(
        "bytes a frame / a hand-written multigrid's",
        1,
        scene,
        [gpu],
        (run) => run.frameBytes / HAND_WRITTEN_BYTES[scene],
      ),
    ),
    target('dispatches an iteration', 16, 'dambreak', [gpu], (run) => run.dispatchesEach),
    target('other dispatches of a frame, with the update', 40, 'dambreak', [gpu], (run) => run.dispatchesOutside),
    target(
      "a frame's time / that as a matrix",
      0.33,
      TIMED_SCENE,
      [gpu, gpu + AS_MATRIX],
      (ours, general) => ours.frameMs / general.frameMs,
    ),
    target('GPU bytes a cell', 100, TIMED_SCENE, [gpu], (run) => run.gpuBytes / run.rows),
    ...POISSON.flatMap((problem) =>
      ['cpu', `cpu${ONE_THREAD}`].map((label) =>
        target(
          `set-up + solve / PFMG's, ${label}`,
          1,
          problem,
          [label, 'pfmg'],
          (ours, peer) => wholeMs(ours) / wholeMs(peer),
        ),
      ),
    ),
  ],
};
