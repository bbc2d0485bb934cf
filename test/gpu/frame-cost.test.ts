// What a frame costs besides its operator and its preconditioner. A pass reads or writes one f32 for each row.
import { expect, test } from 'vitest';
import { operator } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { Commands } from '../../src/backend/webgpu/commands.js';
import { endingOf } from '../../src/frame/ending.js';
import { Frame } from '../../src/frame/frame.js';
import { Parts } from '../../src/frame/parts.js';
import { addMatrixFrameShaders } from '../../src/frame/shaders.js';
import { createSolver } from '../../src/index.js';
import { Iteration } from '../../src/krylov/iteration.js';
import { matrixMap } from '../../src/krylov/linear-map.js';
import { defined } from '../../src/krylov/methods.js';
import { bufferOf, read, solveEncoded } from '../support/buffers.js';
import { trueResidual } from '../support/dense.js';
import { modestDevice, webGpuBackend } from '../support/devices.js';
import { constantVector } from '../support/kernels.js';
import { fromEntries } from '../support/matrices.js';
import { FILMS } from '../support/sealed-rooms.js';

const ROWS = 4096;
const device = await modestDevice();
const backend = await webGpuBackend(device);

/** Pairs of rows, and a b that is an eigenvector of them, so that one step of CG solves it. */
function pairs(shift) {
  const rows = Array.from({ length: ROWS }, (_, i) => i);
  const entries = rows.flatMap((i) => [
    [i, i, 1 + shift],
    [i, i ^ 1, -1],
  ]);
  const floating = Int32Array.from(rows, (i) => (shift ? -1 : i >> 1));
  return {
    A: fromEntries(ROWS, entries),
    b: Float64Array.from(rows, (i) => (i % 2 ? 1 : -1) * (1 + (i >> 1))),
    floating,
  };
}

/** One frame of one step, from a start that leaves a hundredth to do. */
async function costOf(shift) {
  const { A, b, floating } = pairs(shift);
  const start = b.map((v) => (0.99 * v) / (2 + shift));
  // Uneven weights keep the step from ending at exactly zero.
  const W = {
    blocks: constantVector(
      'W',
      b.map((_, i) => (i % 4 > 1 ? 1.02 : 1)),
    ),
    size: 1,
  };
  const M = { apply: (ops, r, z) => ops.scale(W, 1, r, z) };
  const iteration = new Iteration(matrixMap(operator(A.entries)), M, defined({ name: 'cg', restart: 0 }), backend);
  const { dirichlet, projection } = new Parts(ROWS, { floating });
  const frame = new Frame(iteration, undefined, { dirichlet, outsideRange: projection, inNullspace: projection });
  const [open, step, close, residual, bare] = [
    (ops) => frame.open(ops),
    (ops) => iteration.step(ops),
    (ops) => frame.close(ops),
    (ops) => iteration.A.residual(ops, iteration.x, iteration.b, iteration.r),
    (ops) => {
      M.apply(ops, iteration.r, iteration.correction);
      iteration.A.apply(ops, iteration.correction, iteration.r);
    },
  ].map(record);
  const machine = await backend.load([residual, bare]);
  const [ofResidual, ofBare] = [residual, bare].map((each) => machine.account(each, 0).unguardedBytes / (4 * ROWS));
  const before = machine.gpuBytes;
  addMatrixFrameShaders();
  const commands = Commands.for(machine, [open, step, close]);
  // x, b, r and the correction were there before.
  const words = 6 + (machine.gpuBytes - before) / (4 * ROWS);
  const [theirB, theirX] = [b, start].map((v) => ({ buffer: bufferOf(device, v), offset: 0, size: 4 * ROWS }));
  let cost = { bytesMoved: Number.NaN, dispatches: Number.NaN };
  machine.submit((encoder) => {
    commands.set(encoder, frame.settings, [1e-3, 0, 1]);
    cost = commands.encode(encoder, [
      { copy: 'in', vector: frame.b, region: theirB },
      { copy: 'in', vector: frame.x, region: theirX },
      ...[open, step, close].map((run) => ({ run })),
      { copy: 'out', vector: frame.x, region: theirX },
    ]);
  });
  const ending = endingOf(frame.gauges, await commands.machine.read());
  expect(ending).toMatchObject({ status: 'converged', iterations: 1 });
  expect(ending.residual / trueResidual(A, await read(device, theirX.buffer), b)).toBeCloseTo(1, 3);
  const [opening, stepping, closing] = [open, step, close].map((each) => commands.machine.account(each, 0).runs[0]);
  const pipelines = new Set([...opening, ...stepping, ...closing].map(({ pipeline }) => pipeline));
  machine.destroy();
  // The vectors of the two true residuals count, at 5 passes each, and the matrix does not.
  const ofMatrix = ofBare + 2 * (ofResidual - 5);
  return {
    passes: Math.round((cost.bytesMoved + ending.guardedBytes) / (4 * ROWS) - ofMatrix),
    words,
    // Less those of the preconditioner, the product and the residual.
    pipelines: pipelines.size - 3,
    dispatches: cost.dispatches - stepping.length,
  };
}

const PASSES_OF_A_STEP = 12;

test.each([
  ['singular', 0, 51],
  ['regular', 1, 38],
])('a frame of a %s matrix keeps to its budgets', async (_name, shift, passes) => {
  const cost = await costOf(shift);
  expect(cost.passes - PASSES_OF_A_STEP).toBeLessThanOrEqual(passes);
  expect(cost.words).toBeLessThanOrEqual(17);
  expect(cost.pipelines).toBeLessThanOrEqual(17);
  expect(cost.dispatches).toBeLessThanOrEqual(25);
});

test.runIf('Deno' in globalThis)('an iteration on 256 x 256 cells takes at most 20 dispatches', async () => {
  const { A, b } = FILMS['a door in a closed box'](256)(true, 1);
  using solver = await createSolver(A, { device, dynamic: true });
  const cost = async (maxIterations) => (await solveEncoded(device, solver, b, { maxIterations })).dispatches;
  expect((await cost(2)) - (await cost(1))).toBeLessThanOrEqual(20);
});
