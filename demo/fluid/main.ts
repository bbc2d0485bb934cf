import { byId } from '../shell/dom.js';
import { fail, runOnGpu } from '../shell/page.js';
import { withProgress } from '../shell/progress.js';
import { coalesce } from '../shell/tasks.js';
import { chooseGrid } from '../stage/grid.js';
import { type Stroke, trackStrokes } from '../stage/strokes.js';
import { Fluid } from './fluid.js';
import { animate } from './loop.js';
import { createMonitor } from './monitor.js';
import { createSettings } from './settings.js';

const GRID_HEIGHTS = { small: 64, medium: 144, large: 256 };
const BRUSH_RADII = { draw: 0.025, erase: 0.06 };

runOnGpu(async (gpu) => {
  let stale = true;
  const redraw = (): void => {
    stale = true;
  };
  const settings = createSettings(redraw);
  const grid = chooseGrid(gpu, GRID_HEIGHTS);
  const canvas = byId<HTMLCanvasElement>('stage');
  const fluid = await withProgress('Setting up the solvers', () => Fluid.create(gpu, canvas, grid));
  const monitor = createMonitor(gpu, fluid);
  new ResizeObserver(redraw).observe(canvas);

  const rebuild = coalesce(() => withProgress('Fitting AMG to the walls', () => fluid.rebuild()));
  const wallsChanged = (): void => {
    fluid.showWalls();
    redraw();
    rebuild().catch(fail);
  };
  byId('clear').onclick = () => {
    fluid.walls.clear();
    wallsChanged();
  };

  let spoon: Stroke | undefined;
  trackStrokes(canvas, (stroke) => {
    if (settings.tool === 'stir') {
      spoon = { from: spoon?.from ?? stroke.from, to: stroke.to };
      return;
    }
    fluid.walls[settings.tool](stroke, BRUSH_RADII[settings.tool]);
    wallsChanged();
  });

  let time = 0;
  await animate(gpu, (dt) => {
    const frame = { ...settings, spoon, dt, time };
    if (!settings.paused) {
      fluid.submit(frame, settings);
      monitor(settings.scheme, time);
      time += dt;
    } else if (stale) fluid.submit(frame);
    stale = false;
    spoon = undefined;
  });
});
