import { byId } from '../shell/dom.js';
import { runOnGpu } from '../shell/page.js';
import { withProgress } from '../shell/progress.js';
import { showSource } from '../shell/source.js';
import { chooseGrid } from '../stage/grid.js';
import { animate } from '../stage/loop.js';
import source from '../stage/multigrid.ts?raw';
import { joined, type Stroke, trackStrokes } from '../stage/strokes.js';
import { type Scene, Walls } from '../stage/walls.js';
import { createFluid } from './fluid.js';
import { createMonitor } from './monitor.js';
import { createSettings } from './settings.js';

const GRID_HEIGHTS = { small: 64, medium: 144, large: 256 };

// biome-ignore format: one shape a line
const OPENING_SCENE: Scene = [
  [{ from: [0.5, 0.5], to: [0.5, 0.5] }, 0.075],
  [{ from: [0.84, 0.22], to: [0.94, 0.33] }, 0.03],
  [{ from: [0.84, 0.78], to: [0.94, 0.67] }, 0.03],
];

showSource(source);
runOnGpu(async (gpu) => {
  let stale = true;
  const redraw = (): void => {
    stale = true;
  };
  const settings = createSettings(redraw);
  const grid = chooseGrid(gpu, GRID_HEIGHTS);
  const canvas = byId<HTMLCanvasElement>('stage');
  const walls = new Walls(grid, OPENING_SCENE);
  const fluid = await withProgress('Compiling the shaders', () => createFluid(gpu, canvas, grid));
  const monitor = createMonitor(gpu, fluid, walls);
  new ResizeObserver(redraw).observe(canvas);

  let newWalls = false;
  const wallsChanged = (): void => {
    newWalls = true;
    redraw();
  };
  byId('clear').onclick = () => {
    walls.clear();
    wallsChanged();
  };

  let spoon: Stroke | undefined;
  trackStrokes(canvas, (stroke) => {
    if (settings.tool === 'stir') {
      spoon = joined(spoon, stroke);
      return;
    }
    walls[settings.tool](stroke);
    wallsChanged();
  });

  let time = 0;
  await animate(gpu, (dt) => {
    const { scheme, paused } = settings;
    const frame = { ...settings, spoon, dt, time };
    if (stale) fluid.setWalls(walls);
    if (!paused) {
      fluid.submit(frame, scheme);
      monitor({ scheme, time, newWalls });
      newWalls = false;
      time += dt;
    } else if (stale) fluid.submit(frame);
    stale = false;
    spoon = undefined;
  });
});
