import { segmented } from '../shell/controls.js';
import { byId } from '../shell/dom.js';
import type { Gpu } from '../shell/gpu.js';
import { connect, fail } from '../shell/page.js';
import { withProgress } from '../shell/progress.js';
import { showSource } from '../shell/source.js';
import { chooseGrid } from '../stage/grid.js';
import { Jacobi } from '../stage/jacobi.js';
import { animate } from '../stage/loop.js';
import { createMultigrid } from '../stage/multigrid.js';
import source from '../stage/multigrid.ts?raw';
import { joined, type Stroke, trackStrokes } from '../stage/strokes.js';
import { type Scene, WALL_TOOLS, Walls } from '../stage/walls.js';
import { createInput, packFrame } from './fields.js';
import { createMonitor } from './monitor.js';
import { createTank } from './tank.js';

const GRID_HEIGHTS = { small: 64, medium: 144, large: 192 };
const TOOLS = { slosh: { label: 'Slosh' }, ...WALL_TOOLS };
const OPENING_SCENE: Scene = [[{ from: [1.12, 0.4], to: [1.12, 0.4] }, 0.06]];
/** In radians, and radians a second: close to the tank's lowest mode, so that a small tilt raises breaking waves. */
const ROCKING = { tilt: 0.07, frequency: 1.9 };

async function start(gpu: Gpu): Promise<void> {
  const { device } = gpu;
  const grid = chooseGrid(gpu, GRID_HEIGHTS);
  const [walls, input] = [new Walls(grid, OPENING_SCENE), createInput(device, grid)];
  const canvases = ['stage', 'jacobi-stage'].map(byId<HTMLCanvasElement>);
  const tanks = await withProgress('Compiling the shaders', () =>
    Promise.all([
      createTank({ gpu, grid, input }, canvases[0], createMultigrid),
      createTank({ gpu, grid, input }, canvases[1], Jacobi.create),
    ]),
  );
  const monitor = createMonitor(tanks[0].solver, tanks[1].solver);

  const state = { tool: 'slosh' as keyof typeof TOOLS, rocking: true, paused: false, stale: true, time: 0 };
  let paddle: Stroke | undefined;
  const onStroke = (stroke: Stroke): void => {
    if (state.tool === 'slosh') paddle = joined(paddle, stroke);
    else walls[state.tool](stroke);
    state.stale = true;
  };
  for (const canvas of canvases) trackStrokes(canvas, onStroke);
  segmented('tools', TOOLS, state.tool, (tool) => Object.assign(state, { tool }));
  byId('rock').onclick = () => {
    state.rocking = !state.rocking;
    byId('rock').textContent = state.rocking ? 'Stop rocking' : 'Rock';
  };
  byId('pause').onclick = () => {
    state.paused = !state.paused;
    byId('pause').textContent = state.paused ? 'Resume' : 'Pause';
  };
  byId('restart').onclick = () => {
    for (const tank of tanks) tank.refill();
    state.time = 0;
    if (state.paused) byId('pause').click();
  };
  byId('clear').onclick = () => {
    walls.clear();
    state.stale = true;
  };

  await animate(gpu, (dt) => {
    if (state.paused && !state.stale) return;
    const tilt = state.rocking ? ROCKING.tilt * Math.sin(ROCKING.frequency * state.time) : 0;
    device.queue.writeBuffer(input.frame, 0, packFrame({ paddle, tilt, dt }, grid));
    if (state.stale) device.queue.writeBuffer(input.wallDistance, 0, walls.distance);
    const encoder = device.createCommandEncoder();
    for (const tank of tanks) {
      if (!state.paused) tank.step(encoder);
      tank.draw(encoder);
    }
    device.queue.submit([encoder.finish()]);
    state.stale = false;
    paddle = undefined;
    if (state.paused) return;
    state.time += dt;
    monitor(state.time);
  });
}

showSource(source);
connect().then((gpu) => {
  byId('live').hidden = !gpu;
  byId('still').hidden = Boolean(gpu);
  if (gpu) start(gpu).catch(fail);
});
