// Padded vectors, the adaptive iteration limit, and frames that are prepared ahead.
import { describe, expect, test } from 'vitest';
import { elasticity3d, poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver } from '../../src/index.js';
import { bufferOf, inF32, read, solveEncoded, submit, write } from '../support/buffers.js';
import { trueResidual } from '../support/dense.js';
import { modestDevice, watchDevice } from '../support/devices.js';
import { pressureBox } from '../support/pressure.js';

const device = await modestDevice();
const watch = watchDevice(device);

describe('stride', () => {
  const PADDING = -7;

  /** With no padding after the last block. */
  function padded(values, blockSize, stride) {
    const floats = new Float64Array((values.length / blockSize - 1) * stride + blockSize).fill(PADDING);
    for (const [i, value] of values.entries()) floats[Math.floor(i / blockSize) * stride + (i % blockSize)] = value;
    return floats;
  }

  test.each([
    ['vec3', elasticity3d(2), 4, 4],
    ['blocks, with b alone padded', elasticity3d(2), 5, 3],
    ['scalars', poisson2d(9), 2, 7],
  ])('%s: x is that of packed vectors, and the padding stays', async (_name, { A, b }, bStride, xStride) => {
    using solver = await createSolver(A, { device, preconditioner: 'jacobi' });
    const options = { maxIterations: 3 };
    const start = b.map((_, i) => 1e-3 * Math.sin(i));
    const { x } = await solveEncoded(device, solver, b, options, start);
    const buffers = {
      b: { buffer: bufferOf(device, padded(b, A.blockSize, bStride), 256), offset: 256, stride: bStride },
      x: { buffer: bufferOf(device, padded(start, A.blockSize, xStride)), stride: xStride },
    };
    submit(device, (encoder) => solver.encode(encoder, buffers, options));
    expect(await read(device, buffers.x.buffer)).toEqual(padded(x, A.blockSize, xStride));
  });

  test("a preconditioner's vectors may be padded too", async () => {
    const { A, b } = poisson2d(5);
    using M = await createPreconditioner(A, 'none', { device });
    const v = { buffer: bufferOf(device, padded(new Float64Array(A.rows), 1, 3)), stride: 3 };
    submit(device, (encoder) => M.encode(encoder, { d: bufferOf(device, b), v }));
    expect(await read(device, v.buffer)).toEqual(padded(inF32(b), 1, 3));
  });

  test('a bad one is an error at the call', async () => {
    const { A, b } = elasticity3d(2);
    using solver = await createSolver(A, { device, preconditioner: 'jacobi' });
    const [given, buffer] = [bufferOf(device, b), bufferOf(device, padded(b, 3, 4))];
    const encoder = device.createCommandEncoder();
    const refusal = (message) =>
      expect.objectContaining({ code: 'invalid-buffer', message: expect.stringMatching(message) });
    for (const stride of [0, 2, -4, 3.5, Number.NaN, Number.POSITIVE_INFINITY, '4', null])
      expect(() => solver.encode(encoder, { b: given, x: { buffer, stride } })).toThrow(refusal(/x has a stride/));
    expect(() => solver.encode(encoder, { b: given, x: { buffer, stride: 16 } })).toThrow(
      refusal(/small.*stride of 16/),
    );
    expect(() => solver.encodeUpdate(encoder, { buffer, stride: 4 })).toThrow(refusal(/values cannot have a stride/));
  });
});

describe("maxIterations: 'adaptive'", () => {
  const { A } = poisson2d(12);
  const b = Float64Array.from({ length: A.rows }, (_, i) => Math.sin(i * i));
  const [EASY, HARD] = [0.5, 1e-5];

  /** Frames from x = 0, whose difficulty is their tolerance. */
  async function scene(options) {
    const solver = await createSolver(A, { device, preconditioner: 'jacobi', ...options });
    const buffers = { b: bufferOf(device, b), x: bufferOf(device, b) };
    const encode = (encoder, rtol, maxIterations = 'adaptive') => {
      encoder.clearBuffer(buffers.x);
      solver.encode(encoder, buffers, { rtol, maxIterations });
    };
    const run = (...settings) => {
      submit(device, (encoder) => encode(encoder, ...settings));
      return solver.readStatus();
    };
    const [none, one] = [await run(EASY, 0), await run(EASY, 1)];
    async function frame(rtol) {
      const status = await run(rtol);
      return { ...status, dispatched: (status.dispatches - none.dispatches) / (one.dispatches - none.dispatches) };
    }
    async function settle(rtol) {
      for (let n = 0; n < 4; n++) await frame(rtol);
      return frame(rtol);
    }
    return { encode, frame, settle, buffers, [Symbol.dispose]: () => solver.destroy() };
  }

  test('wastes at most two iterations in a steady scene, catches up with a harder one, and comes down again', async () => {
    using frames = await scene();
    const easy = await frames.settle(EASY);
    expect(easy.converged).toBe(true);
    expect(easy.dispatched).toBeLessThanOrEqual(easy.iterations + 2);
    expect(await frames.frame(HARD)).toMatchObject({ status: 'max-iterations' });
    await frames.frame(HARD);
    await frames.frame(HARD);
    const hard = await frames.frame(HARD);
    expect(trueResidual(A, await read(device, frames.buffers.x), inF32(b))).toBeLessThanOrEqual(HARD);
    expect(hard.iterations).toBeGreaterThan(20);
    expect(hard.dispatched).toBeLessThanOrEqual(hard.iterations + 2);
    expect(await frames.settle(EASY)).toMatchObject({ dispatched: easy.dispatched });
  });

  test('serves the hardest frame of an encoder, and learns nothing from one that is not submitted', async () => {
    using frames = await scene();
    const { dispatched } = await frames.settle(EASY);
    const dropped = device.createCommandEncoder();
    frames.encode(dropped, HARD);
    await frames.frame(EASY);
    expect(await frames.frame(EASY)).toMatchObject({ dispatched });
    // It may yet come, long after its read.
    device.queue.submit([dropped.finish()]);
    for (let n = 0; n < 5; n++) {
      submit(device, (encoder) => [HARD, EASY].map((rtol) => frames.encode(encoder, rtol)));
      await read(device, frames.buffers.x);
    }
    expect(await frames.frame(HARD)).toMatchObject({ converged: true });
    expect(watch.errors).toEqual([]);
  });

  test("keeps within the solver's maxIterations, and has few reads under way where the GPU lags", async () => {
    using frames = await scene({ maxIterations: 3 });
    await frames.frame(HARD);
    const before = watch.liveBuffers();
    for (let n = 0; n < 12; n++) await submit(device, (encoder) => frames.encode(encoder, HARD));
    expect(watch.liveBuffers() - before).toBeLessThanOrEqual(3);
    expect(await frames.frame(HARD)).toMatchObject({ dispatched: 3, status: 'max-iterations' });
    // A read that the solver's end cuts short harms nobody.
    await submit(device, (encoder) => frames.encode(encoder, HARD));
  });
});

describe('dynamic', () => {
  const box = pressureBox(20);
  const at = (time) => ({ values: box.values(box.blob(time, 0)), b: box.sources(time, box.blob(time, 0)) });

  test.each([true, false])('with worker: %s, no frame compiles or uploads anything', async (worker) => {
    // Pipelines that other tests have compiled would hide a fault.
    const device = await modestDevice();
    const watch = watchDevice(device);
    using solver = await createSolver(box.matrix(at(0).values), { device, worker, dynamic: true });
    const [values, b, x] = [at(0).values, at(0).b, at(0).b].map((data) => bufferOf(device, data));
    async function frame(time) {
      write(device, values, at(time).values);
      write(device, b, at(time).b);
      const before = watch.liveBytes();
      submit(device, (encoder) => {
        solver.encodeUpdate(encoder, values);
        solver.encode(encoder, { b, x }, { maxIterations: 12, rtol: 1e-3 });
      });
      // Only the rings for the settings of pending calls.
      expect(watch.liveBytes() - before).toBeLessThanOrEqual(2 ** 17 + 256);
      expect(await solver.readStatus()).toMatchObject({ converged: true });
      expect(trueResidual(box.matrix(at(time).values), await read(device, x), at(time).b)).toBeLessThanOrEqual(1e-3);
    }
    await frame(0.05);
    const rebuilt = solver.rebuild();
    await frame(0.1);
    await rebuilt;
    await frame(0.15);
    await solver.update(at(0.2).values);
    await frame(0.2);
    expect(watch.counts.blockingCompilations).toBe(0);
    expect(watch.errors).toEqual([]);
  });

  const elastic = elasticity3d(2);
  test.each([
    ['a singular system', { A: box.matrix(at(0).values), b: at(0).b }, {}],
    ['blocks with fixed unknowns', elastic, { fixed: [4, 30], preconditioner: 'jacobi' }],
  ])('frames that a worker records for %s are those of this thread', async (_name, { A, b }, options) => {
    const { values } = A.toCsr();
    const operator = { encode: (encoder, { x, y }) => encoder.copyBufferToBuffer(x, 0, y, 0, x.size) };
    const results = [];
    for (const worker of [false, true]) {
      using solver = await createSolver(A, { device, worker, dynamic: true, ...options });
      submit(device, (encoder) =>
        solver.encodeUpdate(
          encoder,
          bufferOf(
            device,
            values.map((value) => 3 * value),
          ),
        ),
      );
      const frame = (more) => solveEncoded(device, solver, b, { maxIterations: 2, ...more });
      results.push([await frame(), await frame(), await frame({ operator })]);
    }
    expect(results[1]).toEqual(results[0]);
  });

  test.each([true, false])('with worker: %s, what cannot be encoded is refused only at its call', async (worker) => {
    const { A, b } = poisson2d(6);
    using solver = await createSolver(A, { device, worker, dynamic: true, preconditioner: { type: 'ilu', fill: 1 } });
    expect(await solveEncoded(device, solver, b, { maxIterations: 6, rtol: 1e-3 })).toMatchObject({ converged: true });
    expect(() => solver.encodeUpdate(device.createCommandEncoder(), bufferOf(device, A.toCsr().values))).toThrow(
      expect.objectContaining({ code: 'unsupported' }),
    );
  });
});
