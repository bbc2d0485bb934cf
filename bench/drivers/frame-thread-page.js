// Runs in the page: how long a frame holds the main thread, first and after a rebuild.
import { createSolver, SparseMatrix } from '../../dist/index.js';
import { damBreak } from '../scenes.js';
import { Player } from './player.js';

/** The longest that a timer was kept waiting during `work`. */
async function longestGap(work) {
  let [tick, gapMs] = [performance.now(), 0];
  function note() {
    gapMs = Math.max(gapMs, performance.now() - tick);
    tick = performance.now();
  }
  const timer = setInterval(note);
  await work().finally(() => clearInterval(timer));
  note();
  return gapMs;
}

export async function measure({ side, rtol }) {
  const scene = damBreak(side);
  const A = SparseMatrix.fromCsr({ ...scene.pattern, values: scene.frame(0).values });
  const solver = await createSolver(A, { backend: 'webgpu', dynamic: true, rtol });
  const player = new Player(solver, scene);
  const frames = [await player.play(0), await player.play(1)];
  const rebuildGapMs = await longestGap(() => solver.rebuild());
  frames.push(await player.play(2));
  const { adapter } = solver.describe();
  solver.destroy();
  const [firstMs, laterMs, rebuiltMs] = frames.map(({ threadMs }) => threadMs);
  const failure = frames.every(({ residual }) => residual <= rtol) ? undefined : 'fails';
  return { adapter, firstMs, laterMs, rebuiltMs, rebuildGapMs, compilations: player.blockingCompilations, failure };
}
