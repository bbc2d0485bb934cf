// What the grid solver's frames cost at full size. The bytes are those of a hand-written multigrid on the same scenes.
import { describe, expect, test } from 'vitest';
import { Player } from '../../bench/drivers/player.js';
import { SCENES } from '../../bench/scenes.js';
import { vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { createGridSolver } from '../../src/grid/index.js';
import { levelsOf } from '../../src/grid/levels.js';
import { GridOperator } from '../../src/grid/operator.js';
import { Layout } from '../../src/grid/webgpu/layout.js';
import { backendNamed, modestDevice, watchDevice } from '../support/devices.js';

const MOST_ITERATIONS = 7;
const rtol = 1e-3;

const box = (size, coefficients) => ({
  size,
  dimension: size[2] > 1 ? 3 : 2,
  sides: size.map(() => ['closed', 'closed']),
  spacing: [1, 1, 1],
  cells: vector('cells', size[0] * size[1] * size[2]),
  conductivity: 1,
  shift: 0,
  ...coefficients,
});

test.each([
  [1, 1, 1],
  [1, 1, 2],
  [1, 1, 100],
  [1, 0.5, 1],
  [0.01, 1, 1],
  [1, 4, 16],
])('every array of 256 x 256 x 256 cells, spaced %d, %d and %d, fits the default binding', (...spacing) => {
  const stencil = box([256, 256, 256], { spacing, conductivity: vector('conductivity', 256 ** 3) });
  const { levels, ties, systems, reds } = new Layout({ stencil, levels: levelsOf(stencil) });
  const arrays = [ties, systems, reds, ...levels.flatMap(({ planes }) => Object.values(planes))];
  expect(4 * Math.max(...arrays.map(({ length }) => length))).toBeLessThanOrEqual(2 ** 27);
});

describe.runIf('Deno' in globalThis)('at full size', () => {
  test('the levels of 256 x 256 cells are formed in at most 8 dispatches', async () => {
    const grid = new GridOperator(box([256, 256, 1]));
    const form = record((ops) => grid.form(ops));
    const machine = await (await backendNamed('webgpu')).load([form]);
    await machine.run(form);
    await machine.read();
    expect(machine.meter.dispatches).toBeLessThanOrEqual(8);
    machine.destroy();
  });

  test.each([
    ['stillbox', 37e6],
    // The hand-written one moves 57e6 here.
    ['stillbox3d', 60e6],
    ['dambreak', 65e6],
    ['dambreak3d', 93e6],
  ])('a frame of %s moves at most %i bytes', async (name, mostBytes) => {
    const { make, side, dimension } = SCENES[name];
    const scene = make(side, dimension);
    const device = await modestDevice();
    const watched = watchDevice(device);
    const cells = scene.isStill ? undefined : scene.frame(0).cells;
    using solver = await createGridSolver({ size: scene.size, cells, device });
    const player = new Player(solver, scene, 'cells');
    await player.play(9, { rtol, maxIterations: MOST_ITERATIONS });
    const frame = await player.play(10, { rtol, maxIterations: MOST_ITERATIONS });
    expect(frame.residual).toBeLessThanOrEqual(rtol);
    expect(frame.bytesMoved + (scene.isStill ? 0 : frame.updateBytesMoved)).toBeLessThanOrEqual(mostBytes);
    expect(watched.errors).toEqual([]);
    if (dimension === 3) {
      // The player has three vectors.
      expect(watched.liveBytes() / scene.pattern.rows - 12).toBeLessThanOrEqual(100);
      return;
    }
    const bare = await player.play(10, { rtol, maxIterations: 0 });
    expect((frame.dispatches - bare.dispatches) / MOST_ITERATIONS).toBeLessThanOrEqual(16);
    expect(bare.dispatches).toBeLessThanOrEqual(40);
  });
});
