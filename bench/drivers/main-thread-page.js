// Runs in the page: how long a set-up holds the main thread, and how soon an abort ends it.
import { poisson3d } from '../../dist/gallery.js';
import { createSolver } from '../../dist/index.js';
import { timed } from './timing.js';

/** The browser reports no task that is shorter than this. */
const LONG_TASK_MS = 50;
/** When to abort, as parts of the time of a set-up that finds its shaders compiled. */
const ABORT_POINTS = [0.1, 0.5, 0.85];
/** Time for the reports of long tasks to arrive. */
const SETTLE_MS = 100;

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function watchSetUp(A) {
  // The task that built the matrix must end first, and a task of the debugger's would not be reported.
  await sleep(SETTLE_MS);
  const tasks = [];
  const observer = new PerformanceObserver((list) => tasks.push(...list.getEntries().map(({ duration }) => duration)));
  observer.observe({ type: 'longtask' });
  await sleep(0);
  let [tick, gapMs] = [performance.now(), 0];
  const timer = setInterval(() => {
    gapMs = Math.max(gapMs, performance.now() - tick);
    tick = performance.now();
  });
  const [solver, setupMs] = await timed(() => createSolver(A, { backend: 'webgpu' }));
  await sleep(SETTLE_MS);
  clearInterval(timer);
  observer.disconnect();
  const { adapter } = solver.describe();
  solver.destroy();
  // With no long task, the longest gap between two ticks of a timer bounds them all.
  return { setupMs, gapMs, taskMs: Math.max(...tasks, Math.min(gapMs, LONG_TASK_MS)), adapter };
}

/** The time from an abort after `delay` to the set-up's end, or nothing if it ended first. */
async function abortAfter(A, delay) {
  const controller = new AbortController();
  let abortedAt;
  const timer = setTimeout(() => {
    abortedAt = performance.now();
    controller.abort();
  }, delay);
  try {
    (await createSolver(A, { backend: 'webgpu', signal: controller.signal })).destroy();
  } catch (error) {
    if (error.code === 'aborted') return performance.now() - abortedAt;
    throw error;
  } finally {
    clearTimeout(timer);
  }
  if (abortedAt !== undefined) throw new Error('createSolver resolved although it was aborted.');
  return undefined;
}

export async function measure(side) {
  const { A } = poisson3d(side);
  const figures = await watchSetUp(A);
  const [solver, warmMs] = await timed(() => createSolver(A, { backend: 'webgpu' }));
  solver.destroy();
  const waits = [];
  for (const point of ABORT_POINTS) waits.push(await abortAfter(A, point * warmMs));
  const landed = waits.filter((wait) => wait !== undefined);
  return { ...figures, aborts: landed.length, abortMs: landed.length > 0 ? Math.max(...landed) : undefined };
}
