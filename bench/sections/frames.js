import { count, rounded } from '../table.js';
import { outcomeTable, trialsFor } from './outcomes.js';

const SCENE = 'dambreak';
/** A frame at 60 Hz. */
const FRAME_MS = 16;

const COSTS = {
  'most iterations': (run) => count(run.mostIterations),
  'dispatches an iteration': (run) => count(run.dispatchesEach),
  'other dispatches': (run) => count(run.dispatchesOutside),
  'MB a frame': (run) => rounded(run.frameBytes / 1e6),
  'of which the update': (run) => rounded(run.updateBytes / 1e6),
};

const THREAD = {
  'first frame': (run) => rounded(run.firstMs),
  second: (run) => rounded(run.laterMs),
  'first after a rebuild': (run) => rounded(run.rebuiltMs),
  'longest timer gap in the rebuild': (run) => rounded(run.rebuildGapMs),
};

const target = (title, atMost, label, figure) => ({
  title: `${title}, ${SCENE}`,
  atMost,
  needs: [[SCENE, label]],
  figure,
});

export const frames = {
  title: 'a dam break through encodeUpdate and encode, with dynamic, to 1e-3',
  run: (bench) =>
    bench.measure([SCENE], () => ({
      // Counts are the same on every run.
      ...trialsFor([bench.gpu], { task: 'frames', runs: 1 }),
      ...trialsFor(['chromium'], { task: 'frame-thread' }),
    })),
  report: (results) =>
    [
      ['The costs of a frame, with no rebuild', outcomeTable(results, COSTS, (_, label) => label !== 'chromium')],
      ["Milliseconds on a page's main thread", outcomeTable(results, THREAD, (_, label) => label === 'chromium')],
    ]
      .filter(([, body]) => body)
      .flat()
      .join('\n\n'),
  targets: ({ gpu }) => [
    target('most iterations of a frame', 8, gpu, (run) => run.mostIterations),
    target('dispatches an iteration', 20, gpu, (run) => run.dispatchesEach),
    target('dispatches of a frame outside its iterations, with the update', 100, gpu, (run) => run.dispatchesOutside),
    target('main-thread ms of the longest frame, first or after a rebuild', FRAME_MS, 'chromium', (run) =>
      Math.max(run.firstMs, run.laterMs, run.rebuiltMs),
    ),
    target('pipelines that frames compile synchronously', 0, 'chromium', (run) => run.compilations),
  ],
};
