import { expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { bufferOf, read, solveEncoded, submit, write } from '../support/buffers.js';
import { largest, mean, trueResidual } from '../support/dense.js';
import { modestDevice, watchDevice } from '../support/devices.js';
import { pressureBox } from '../support/pressure.js';

const device = await modestDevice();
const watch = watchDevice(device);

/** SwiftShader takes about a second a frame, so the whole films are left to the run under Deno. */
const [FRAMES, SMALL_FRAMES] = 'Deno' in globalThis ? [300, 1000] : [5, 100];

test(`${FRAMES} frames with a moving blob create nothing, read nothing back, and each meet their tolerance`, {
  timeout: 900_000,
}, async () => {
  const [m, frames, step] = [256, FRAMES, 0.02];
  const box = pressureBox(m);
  const solver = await createSolver(box.matrix(box.values(box.blob(0))), { device });
  const zeros = new Float32Array(m * m);
  const [b, x, values] = [zeros, zeros, box.values(box.blob(0))].map((data) => bufferOf(device, data));
  const film = bufferOf(device, new Float32Array(frames * m * m));
  for (let frame = 0; frame < frames; frame++) {
    write(device, values, box.values(box.blob(frame * step)));
    write(device, b, box.sources(frame * step));
    submit(device, (encoder) => {
      solver.encodeUpdate(encoder, values);
      solver.encode(encoder, { b, x }, { maxIterations: 8, rtol: 1e-3 });
      encoder.copyBufferToBuffer(x, 0, film, frame * x.size, x.size);
    });
    if (frame === 0) watch.reset();
    if (frame % 10 === 0) await device.queue.onSubmittedWorkDone();
  }
  expect(watch.counts).toMatchObject({ readbacks: 0, creations: 0 });
  const pictures = await read(device, film);
  for (let frame = 0; frame < frames; frame++) {
    const A = box.matrix(box.values(box.blob(frame * step)));
    const picture = pictures.subarray(frame * m * m, (frame + 1) * m * m);
    expect(trueResidual(A, picture, box.sources(frame * step)), `frame ${frame}`).toBeLessThanOrEqual(1e-3);
  }

  const [one, two] = [await cost(1), await cost(2)];
  expect(one.updateBytesMoved).toBeLessThanOrEqual(5 * (two.bytesMoved - one.bytesMoved));
  expect(watch.errors).toEqual([]);
  solver.destroy();

  function cost(maxIterations) {
    return solveEncoded(device, solver, box.sources(0), { maxIterations, rtol: 0 });
  }
});

test(`x's mean does not drift over ${SMALL_FRAMES} frames, and a zero or NaN b spoils no later frame`, async () => {
  const box = pressureBox(24);
  const A = box.matrix(box.values(box.blob(0)));
  const solver = await createSolver(A, { device });
  const [b, x] = [0, 1].map(() => bufferOf(device, new Float32Array(A.rows)));
  const frame = (sources) => {
    write(device, b, sources);
    submit(device, (encoder) => solver.encode(encoder, { b, x }, { maxIterations: 5, rtol: 1e-3 }));
  };
  // The offset puts a little of every b outside the range.
  for (let n = 0; n < SMALL_FRAMES; n++) frame(box.sources(n / 50).map((v) => v + 1e-5));
  const last = await read(device, x);
  expect(Math.abs(mean(last))).toBeLessThan(1e-6 * largest(last));
  expect(await solver.readStatus()).toMatchObject({ status: 'converged' });

  for (const poison of [Number.NaN, Number.POSITIVE_INFINITY]) {
    frame(box.sources(0).fill(poison, 7, 8));
    expect(await solver.readStatus()).toMatchObject({ converged: false, message: expect.stringMatching(/NaN/) });
    expect(await read(device, x)).toEqual(last);
  }
  frame(new Float64Array(A.rows));
  expect(await solver.readStatus()).toMatchObject({ converged: true, iterations: 0, residual: 0 });
  expect(largest(await read(device, x))).toBe(0);
  write(device, x, last.fill(Number.NaN, 3, 4));
  frame(box.sources(1));
  expect(trueResidual(A, await read(device, x), box.sources(1))).toBeLessThanOrEqual(1e-3);
  solver.destroy();
});

test('an obstacle moves a little by encodeUpdate, and far by a rebuild during which frames go on', async () => {
  const box = pressureBox(48);
  const at = (time) => ({ values: box.values(box.blob(time, 0)), b: box.sources(time, box.blob(time, 0)) });
  const solver = await createSolver(box.matrix(at(0).values), { device, worker: true });
  async function iterationsFor({ values, b }, updates = true) {
    if (updates) submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, values)));
    const { x, status, iterations } = await solveEncoded(device, solver, b, { maxIterations: 40, rtol: 1e-4 });
    expect(status).toBe('converged');
    expect(trueResidual(box.matrix(values), x, b)).toBeLessThanOrEqual(1e-4);
    return iterations;
  }
  const fresh = await iterationsFor(at(0));
  expect(await iterationsFor(at(0.1))).toBeLessThanOrEqual(fresh + 4);
  const stale = await iterationsFor(at(3));

  const rebuilt = solver.rebuild();
  await iterationsFor(at(3.02));
  await rebuilt;
  expect((await solver.readStatus()).converged).toBe(true);
  // The values that came during the rebuild are in force, though they are not given again.
  expect(await iterationsFor(at(3.02), false)).toBeLessThan(Math.min(stale, fresh + 4));
  solver.destroy();
});
