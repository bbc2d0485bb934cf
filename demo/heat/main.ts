import type { SolveResult } from 'vcycle';
import { Race } from '../race/race.js';
import { addSetting, segmented } from '../shell/controls.js';
import { byId, showFacts } from '../shell/dom.js';
import { count, duration, scientific } from '../shell/format.js';
import { askedSize } from '../shell/gpu.js';
import { fail, showAdapter } from '../shell/page.js';
import { showSource } from '../shell/source.js';
import { coalesce } from '../shell/tasks.js';
import { ASPECT, chooseGrid } from '../stage/grid.js';
import { type Stroke, trackStrokes } from '../stage/strokes.js';
import { type Brush, MATERIALS, OPENING_SCENE, Plate } from './plate.js';
import { createPlateSolver, RTOL } from './solver.js';
import source from './solver.ts?raw';
import { View } from './view.js';

/** The medium grid is the default, since its solve keeps up with a brush. */
const GRID_HEIGHTS = { small: 64, medium: 96, large: 192 };
/** A stroke that covers the whole plate. */
const WIPE: [Stroke, Brush] = [
  { from: [0, 0.5], to: [ASPECT, 0.5] },
  { material: 'plain', radius: 1 },
];

function showSolve({ x, iterations, residual }: SolveResult, ms: number): void {
  showFacts(byId('facts'), {
    Iterations: count(iterations),
    Residual: scientific(residual),
    'Update and solve': duration(ms),
    'Mean temperature': `${(x.reduce((sum, value) => sum + value) / x.length).toFixed(1)} °C`,
  });
}

async function start(): Promise<void> {
  const brush: Brush = { material: 'conductor', radius: 0.025 };
  segmented('tools', MATERIALS, brush.material, (material) => Object.assign(brush, { material }));
  addSetting(brush, 'radius', { label: 'Brush size', min: 0.015, max: 0.1, step: 0.005 });
  const size = askedSize() ?? 'medium';
  const plate = new Plate(chooseGrid({ size, software: false }, GRID_HEIGHTS));
  const canvas = byId<HTMLCanvasElement>('stage');
  const view = new View(canvas, plate);
  const race = new Race();
  const solver = await createPlateSolver(plate);

  const strokes = [...OPENING_SCENE];
  // Strokes wait for the start of a frame, so that one solve serves them all and is drawn in that frame.
  const settle = coalesce(async () => {
    await new Promise(requestAnimationFrame);
    if (strokes.length === 0) return;
    for (const painted of strokes.splice(0)) {
      plate.paint(...painted);
      view.paint(...painted);
    }
    const began = performance.now();
    const result = await solver.settle();
    showSolve(result, performance.now() - began);
    view.show(result.x);
  });
  const paint = (stroke: Stroke, brush: Brush): void => {
    race.reset();
    strokes.push([stroke, { ...brush }]);
    settle().catch(fail);
  };

  await settle();
  trackStrokes(canvas, (stroke) => paint(stroke, brush));
  byId('clear').onclick = () => paint(...WIPE);
  const startRace = () => race.run(solver.system(), { backend: 'cpu', rtol: RTOL }).catch(fail);
  byId('start-race').onclick = startRace;
  await startRace();
}

showAdapter('cpu', 'This page runs on the CPU');
showSource(source);
start().catch(fail);
