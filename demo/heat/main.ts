import { createSolver, type SolveResult, type Solver } from 'vcycle';
import { Race } from '../race/race.js';
import { addSetting, segmented } from '../shell/controls.js';
import { byId, showFacts } from '../shell/dom.js';
import { count, duration, scientific } from '../shell/format.js';
import { type Gpu, processorName } from '../shell/gpu.js';
import { fail, runOnGpu } from '../shell/page.js';
import { withProgress } from '../shell/progress.js';
import { coalesce } from '../shell/tasks.js';
import { chooseGrid } from '../stage/grid.js';
import { trackStrokes } from '../stage/strokes.js';
import { createOverlay } from './overlay.js';
import { HEATER_CELSIUS, MATERIALS, type Material, Plate } from './plate.js';
import { createView } from './view.js';

/** Each stroke sets AMG up anew on the host, and that bounds the grid more than the GPU does. */
const GRID_HEIGHTS = { small: 64, medium: 140, large: 220 };
const RTOL = 1e-6;

function showSolve(gpu: Gpu, solver: Solver, { x, iterations, residual, stats }: SolveResult): void {
  const { levels } = solver.describe();
  showFacts(byId('facts'), {
    Iterations: count(iterations),
    Residual: scientific(residual),
    [`On the ${processorName(stats.backend, gpu)}`]: duration(stats.solveMs),
    'Mean temperature': `${(x.reduce((sum, value) => sum + value) / x.length).toFixed(1)} °C`,
    'Unknowns by level': levels.map(({ rows }) => count(rows)).join(' › '),
  });
}

runOnGpu(async (gpu) => {
  const brush = { material: 'conductor' as Material, radius: 0.025 };
  segmented('tools', MATERIALS, brush.material, (material) => Object.assign(brush, { material }));
  addSetting(brush, 'radius', { label: 'Brush size', min: 0.01, max: 0.1, step: 0.005 });
  const grid = chooseGrid(gpu, GRID_HEIGHTS);
  const canvas = byId<HTMLCanvasElement>('stage');
  const plate = new Plate(grid);
  const race = new Race();
  const show = await createView(gpu, canvas, grid);
  const showAggregates = createOverlay(grid.cells, show);
  const options = { device: gpu.device, rtol: RTOL };
  show({ material: plate.codes });

  let solver: Solver | undefined;
  let x0: Float64Array | undefined;
  const settle = coalesce(() =>
    withProgress('Solving', async () => {
      const { values, b } = plate.equations();
      // update() would keep the aggregates, which must follow the materials.
      await solver?.rebuild(values);
      solver ??= await createSolver(plate.stencil.matrix(values), { ...options, preconditioner: 'amg' });
      const result = await solver.solve(b, { x0 });
      x0 = result.x;
      show({ temperature: Float32Array.from(result.x, (celsius) => celsius / HEATER_CELSIUS) });
      showAggregates(solver.hierarchy());
      showSolve(gpu, solver, result);
    }),
  );
  const follow = (): void => {
    race.reset();
    show({ material: plate.codes });
    settle().catch(fail);
  };
  const startRace = (): void => {
    const { values, b } = plate.equations();
    race.run({ A: plate.stencil.matrix(values), b }, options).catch(fail);
  };

  await settle();
  trackStrokes(canvas, (stroke) => {
    plate.paint(stroke, brush.radius, brush.material);
    follow();
  });
  byId('clear').onclick = () => {
    plate.clear();
    follow();
  };
  byId('start-race').onclick = startRace;
  // On an emulator the race would keep the whole machine busy, unasked.
  if (!gpu.software) startRace();
});
