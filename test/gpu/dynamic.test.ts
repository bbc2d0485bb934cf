import { describe, expect, test } from 'vitest';
import { convdiff2d, poisson2d } from '../../src/gallery/index.js';
import { createSolver } from '../../src/index.js';
import { bufferOf, solveEncoded, submit } from '../support/buffers.js';
import { trueResidual } from '../support/dense.js';
import { BACKENDS, modestDevice, watchDevice } from '../support/devices.js';
import { expectRefusal } from '../support/expectations.js';
import { mapValues } from '../support/matrices.js';
import { airInWater, SCENES, sheet, thinWalls, waveInSmallUnits } from '../support/scenes.js';
import { withinRange } from '../support/sealed-rooms.js';

const RTOL = 1e-3;
const inDeno = 'Deno' in globalThis;
const aggregatesOf = (solver) => solver.hierarchy().levels.map(({ aggregates }) => aggregates);
const residualOf = ({ A, b, rooms }, x) => trueResidual(A, x, withinRange(rooms, b));

describe.each(BACKENDS)('on %s', (backend) => {
  test.each([
    ['smoothed-aggregation', 8],
    ['aggregation', 16],
  ])('update keeps a dynamic %s, which serves the rows that were identity rows', async (coarsening, most) => {
    const [first, last] = [0, 1].map(SCENES['a wave with drops'](48));
    using solver = await createSolver(first.A, { backend, dynamic: true, preconditioner: { type: 'amg', coarsening } });
    const aggregates = aggregatesOf(solver);
    expect(aggregates[0]).not.toContain(-1);
    await solver.update(last.values);
    expect(aggregatesOf(solver)).toEqual(aggregates);
    const { x, iterations } = await solver.solve(last.b, { rtol: RTOL });
    expect(residualOf(last, x)).toBeLessThanOrEqual(RTOL);
    expect(iterations).toBeLessThanOrEqual(most);
  });

  test('without dynamic, update keeps the aggregates when a pin moves, and blocks summed in f32 keep CG', async () => {
    const [first, last] = [0.4, 1].map(sheet(14));
    using solver = await createSolver(first.A, { backend });
    const aggregates = aggregatesOf(solver);
    await solver.update(last.values);
    expect(aggregatesOf(solver)).toEqual(aggregates);
    expect(residualOf(last, (await solver.solve(last.b)).x)).toBeLessThanOrEqual(1e-8);
    await solver.rebuild();
    expect(solver.describe()).toMatchObject({ method: 'cg', preconditioner: 'amg' });
  });

  test('a dynamic rebuild gives up CG for values that are not symmetric, and never goes back', async () => {
    const [symmetric, skew] = [poisson2d(20).A, convdiff2d(20).A].map((A) => mapValues(A, Math.fround));
    using solver = await createSolver(symmetric, { backend, dynamic: true });
    for (const A of [skew, symmetric]) {
      await solver.rebuild(A);
      expect(solver.describe().method).toBe('fgmres');
    }
  });

  test('dynamic refuses classical coarsening', async () => {
    const options = { backend, dynamic: true, preconditioner: { type: 'amg', coarsening: 'classical' } };
    await expectRefusal(createSolver(poisson2d(20).A, options), 'invalid-option', /dynamic.*'classical'/);
  });
});

let device: GPUDevice;

/** Sets up on the scene's first frame. `play` runs a later one, from the x before, and checks the status in f64. */
async function playerOf(scene, options = {}) {
  device ??= await modestDevice();
  const solver = await createSolver(scene(0).A, { device, dynamic: true, ...options });
  let x: Float64Array | undefined;
  async function play(frame, maxIterations) {
    submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, frame.values)));
    const result = await solveEncoded(device, solver, frame.b, { rtol: RTOL, maxIterations }, x);
    x = result.x;
    if (result.converged) expect(residualOf(frame, x)).toBeLessThanOrEqual(RTOL);
    return result;
  }
  return { solver, play, [Symbol.dispose]: () => solver.destroy() };
}

const SIZES = inDeno
  ? [
      [128, 2],
      [256, 2],
      [32, 3],
    ]
  : [[40, 2]];

test.each(Object.keys(SCENES).flatMap((name) => SIZES.map((size) => [name, ...size])))(
  '%s, %i a side in %iD, takes at most 8 iterations with no rebuild',
  async (name, m, dimension) => {
    const scene = SCENES[name](m, dimension);
    using player = await playerOf(scene);
    for (const time of [0.35, 1]) expect((await player.play(scene(time), 8)).status).toBe('converged');
  },
);

test.each([
  ['entries far from 1', waveInSmallUnits, 'auto', 8],
  ['plain aggregation', SCENES['a wave with drops'], { type: 'amg', coarsening: 'aggregation' }, 16],
])('rows are freed on the GPU with %s', async (_name, sceneOf, preconditioner, most) => {
  const scene = sceneOf(40);
  using player = await playerOf(scene, { preconditioner });
  expect((await player.play(scene(1), most)).status).toBe('converged');
});

test('a sheet that was set up flat takes at most 1.5 times the iterations of a fresh set-up', async () => {
  const scene = sheet(inDeno ? 40 : 14);
  const last = scene(1);
  using fresh = await createSolver(last.A, { backend: 'cpu' });
  const { iterations } = await fresh.solve(last.b, { rtol: RTOL });
  using player = await playerOf(scene);
  expect((await player.play(last, Math.floor(1.5 * iterations))).status).toBe('converged');
});

test('with coordinates, a vertex that was pinned at set-up takes a coarse correction once it is free', async () => {
  const m = 14;
  const coordinates = Array.from({ length: m * m }, (_, v) => [v % m, 0, Math.floor(v / m)]).flat();
  const [scene, preconditioner] = [sheet(m), { type: 'amg', coordinates }];
  const last = scene(1);
  using fresh = await createSolver(last.A, { backend: 'cpu', preconditioner });
  const { iterations } = await fresh.solve(last.b, { rtol: RTOL });
  using player = await playerOf(scene, { preconditioner });
  expect((await player.play(last, Math.floor(1.5 * iterations))).status).toBe('converged');
});

test('thin walls slow the frames, until a rebuild whose aggregates still serve an empty box', async () => {
  const scene = thinWalls(inDeno ? 128 : 48);
  using player = await playerOf(scene);
  expect((await player.play(scene(1), 4)).status).toBe('max-iterations');
  await player.solver.rebuild();
  for (const time of [1, 0]) expect((await player.play(scene(time), 8)).status).toBe('converged');
});

test('at a density ratio of 1000 the residual that is reported is the true one', async () => {
  const scene = airInWater(inDeno ? 128 : 40);
  using player = await playerOf(scene);
  const last = scene(1);
  const { x, residual } = await player.play(last, 12);
  expect(residual / residualOf(last, x)).toBeCloseTo(1, 1);
});

test.runIf(inDeno)('encodeUpdate of 256 x 256 cells takes at most 45 dispatches', async () => {
  const scene = SCENES['a ball in smoke'](256);
  using player = await playerOf(scene);
  const values = bufferOf(device, scene(1).values);
  submit(device, (encoder) => player.solver.encodeUpdate(encoder, values));
  const { counts } = watchDevice(device);
  submit(device, (encoder) => player.solver.encodeUpdate(encoder, values));
  expect(counts.dispatches).toBeLessThanOrEqual(45);
});
