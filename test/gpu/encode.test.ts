import { describe, expect, test } from 'vitest';
import { convdiff2d, neumann2d, poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver } from '../../src/index.js';
import { bufferOf, inF32, read, solveEncoded, submit } from '../support/buffers.js';
import { largest, mean, relativeError, trueResidual } from '../support/dense.js';
import { breakDoubleSingle, modestDevice, watchDevice } from '../support/devices.js';
import { expectRefusal } from '../support/expectations.js';
import { chain, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

const device = await modestDevice();
const watch = watchDevice(device);
const SIDE = 24;
const { A } = poisson2d(SIDE);
const b = inF32(randomVector(A.rows, 1));
const solver = await createSolver(A, { device });

async function expectConverges(given, matrix, rhs, options = {}, on = device) {
  const result = await solveEncoded(on, given, rhs, { rtol: 1e-4, ...options });
  const residual = trueResidual(matrix, result.x, rhs);
  expect(result.status, result.message).toBe('converged');
  expect(residual).toBeLessThanOrEqual(1e-4);
  expect(Math.abs(result.residual - residual)).toBeLessThan(3e-6);
  return result;
}

/** A compute pass of the test's own, from buffer `given` to `result`. */
function ownKernel(body) {
  const code = `
    @group(0) @binding(0) var<storage> given: array<f32>;
    @group(0) @binding(1) var<storage, read_write> result: array<f32>;
    fn at(x: i32, y: i32) -> f32 { return select(0.0, given[y * ${SIDE} + x], min(x, y) >= 0 && max(x, y) < ${SIDE}); }
    @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
      let x = i32(id.x);
      let y = i32(id.y);
      result[y * ${SIDE} + x] = ${body};
    }`;
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  return (encoder, ...buffers) => {
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(SIDE, SIDE);
    pass.end();
  };
}

describe('solver.encode', () => {
  test('starts from x, and skips what is left once it has converged', async () => {
    const cold = await expectConverges(solver, A, b);
    const warm = await solveEncoded(device, solver, b, { rtol: 2e-4 }, cold.x);
    expect(warm).toMatchObject({ converged: true, iterations: 0, x: cold.x, dispatches: cold.dispatches });
    expect(warm.bytesMoved).toBeLessThan(cold.bytesMoved / 4);
  });

  test('several encodes before one submit each take their own buffers, offsets and tolerances', async () => {
    const jobs = [1e-1, 1e-5, 1e-3].map((rtol, n) => ({
      rtol,
      rhs: inF32(randomVector(A.rows, 2 + n)),
      offset: 256 * n,
    }));
    const results = jobs.map(({ offset }) => ({ buffer: bufferOf(device, new Float32Array(A.rows), offset), offset }));
    submit(device, (encoder) => {
      for (const [n, { rtol, rhs, offset }] of jobs.entries())
        solver.encode(encoder, { b: { buffer: bufferOf(device, rhs, offset), offset }, x: results[n] }, { rtol });
    });
    for (const [n, { rtol, rhs, offset }] of jobs.entries()) {
      const residual = trueResidual(A, await read(device, results[n].buffer, offset), rhs);
      expect(residual).toBeLessThanOrEqual(rtol);
      expect(residual).toBeGreaterThan(rtol / 100);
    }
    expect((await solver.readStatus()).residual).toBeGreaterThan(1e-5);
  });

  test("a tolerance beyond an f32 x, or too few iterations, is never 'converged'", async () => {
    for (const [options, status] of [
      [{ rtol: 1e-9 }, 'stagnated'],
      [{ rtol: 1e-4, maxIterations: 1 }, 'max-iterations'],
    ]) {
      const result = await solveEncoded(device, solver, b, options);
      expect(result).toMatchObject({ converged: false, status });
      expect(result.residual / trueResidual(A, result.x, b)).toBeCloseTo(1, 3);
    }
  });

  test.each([1e-25, 1e25])('A or b times %s takes the same iterations', async (factor) => {
    const { iterations } = await expectConverges(solver, A, b);
    const scaledB = inF32(b.map((v) => v * factor));
    const scaledA = mapValues(A, (value) => value * factor);
    using other = await createSolver(scaledA, { device });
    expect((await expectConverges(solver, A, scaledB)).iterations).toBe(iterations);
    expect((await expectConverges(other, scaledA, b)).iterations).toBe(iterations);
    expect((await solveEncoded(device, other, b, { rtol: 0, atol: 0.1 })).residual).toBeLessThan(0.01);
  });

  test('sets pinned unknowns first, whether by identity rows or by a penalty', async () => {
    const pinned = mapValues(A, (value, i, j) => (i < SIDE ? Number(i === j) : value));
    using byRows = await createSolver(pinned, { device });
    expect((await expectConverges(byRows, pinned, b)).iterations).toBeLessThan(8);
    using byPenalty = await createSolver(chain(11, 1e30), { device });
    const { x } = await solveEncoded(device, byPenalty, new Float64Array(11).fill(1e30, 0, 1), { rtol: 1e-5 });
    expect(
      relativeError(
        x,
        x.map((_, i) => 1 - i / 10),
      ),
    ).toBeLessThan(1e-5);
  });

  test.each(['auto', [new Float64Array(A.rows).fill(2)]].map((nullspace) => ({ nullspace })))(
    "a b outside the range is 'inconsistent', with x of zero mean",
    async (options) => {
      using singular = await createSolver(neumann2d(SIDE).A, { device, ...options });
      const { status, x } = await solveEncoded(
        device,
        singular,
        b.map((v) => v + 1),
        { rtol: 1e-4 },
      );
      expect(status).toBe('inconsistent');
      expect(Math.abs(mean(x))).toBeLessThan(1e-6 * largest(x));
      expect(
        trueResidual(
          neumann2d(SIDE).A,
          x,
          b.map((v) => v - mean(b)),
        ),
      ).toBeLessThan(1e-3);
    },
  );

  test.each(['fgmres', 'bicgstab'])('%s solves a nonsymmetric system', async (method) => {
    const { A: transport } = convdiff2d(SIDE);
    using other = await createSolver(transport, { device, method });
    await expectConverges(other, transport, b);
  });

  test('works where double-single does not', async () => {
    const broken = breakDoubleSingle(await modestDevice());
    using other = await createSolver(A, { device: broken });
    await expectConverges(other, A, b, {}, broken);
  });

  test("takes the caller's stencil as A, and the assembled matrix as its preconditioner", async () => {
    const stencil = ownKernel('4.25 * at(x, y) - at(x - 1, y) - at(x + 1, y) - at(x, y - 1) - at(x, y + 1)');
    const shifted = mapValues(A, (_, i, j) => (i === j ? 4.25 : -1));
    await expectConverges(solver, shifted, b, { operator: { encode: (encoder, { x, y }) => stencil(encoder, x, y) } });
    await expectConverges(solver, A, b);
  });

  test("the caller's operator need know nothing of the option fixed", async () => {
    const quarter = ownKernel('at(x, y) / 4.0');
    using solver = await createSolver(A, { device, fixed: [3], preconditioner: 'none' });
    const operator = { encode: (encoder, { x, y }) => quarter(encoder, x, y) };
    const { x, converged } = await solveEncoded(device, solver, b, { operator, rtol: 1e-5 });
    expect(converged).toBe(true);
    expect(
      relativeError(
        x,
        b.map((entry, i) => (i === 3 ? entry : 4 * entry)),
      ),
    ).toBeLessThan(1e-5);
  });

  test("takes the caller's GPU preconditioner, and refuses one that needs the host", async () => {
    const quarter = ownKernel('at(x, y) / 4.0');
    const preconditioner = { encode: (encoder, { d, v }) => quarter(encoder, d, v) };
    using own = await createSolver(A, { device, preconditioner, method: 'cg' });
    await expectConverges(own, A, b, { maxIterations: 80 });
    expect(trueResidual(A, (await own.solve(b)).x, b)).toBeLessThanOrEqual(1e-8);
    using onHost = await createSolver(A, { device, preconditioner: { apply: (d) => d } });
    await expectRefusal(solveEncoded(device, onHost, b), 'unsupported', /encode method/);
  });
});

test.each(['amg', 'ilu', 'none'])('encode of the preconditioner %s equals its apply', async (type) => {
  using M = await createPreconditioner(
    mapValues(A, (value) => 1e10 * value),
    type,
    { device },
  );
  const buffers = { d: bufferOf(device, b), v: bufferOf(device, b) };
  submit(device, (encoder) => M.encode(encoder, buffers));
  expect(relativeError(await read(device, buffers.v), await M.apply(b))).toBeLessThan(1e-5);
});

describe('what is refused at the call', () => {
  const good = bufferOf(device, b);
  const roomy = bufferOf(device, b, 512);
  const call = async (work) => work(device.createCommandEncoder());

  test.each([
    ['too small', bufferOf(device, b.subarray(1)), /too small/],
    ['too small from its offset', { buffer: roomy, offset: 768 }, /too small/],
    ['misaligned', { buffer: roomy, offset: 4 }, /misaligned/],
    ['without STORAGE', device.createBuffer({ size: 65536, usage: GPUBufferUsage.COPY_DST }), /STORAGE/],
    ['mapped', device.createBuffer({ size: 65536, usage: GPUBufferUsage.STORAGE, mappedAtCreation: true }), /mapped/],
    ['an array', new Float32Array(b), /GPUBuffer/],
  ])('a buffer that is %s', async (_name, bad, message) => {
    using M = await createPreconditioner(A, 'jacobi', { device });
    for (const work of [
      (encoder) => solver.encode(encoder, { b: bad, x: good }),
      (encoder) => solver.encode(encoder, { b: good, x: bad }),
      (encoder) => solver.encodeUpdate(encoder, bad),
      (encoder) => M.encode(encoder, { d: good, v: bad }),
    ])
      await expectRefusal(call(work), 'invalid-buffer', message);
    expect(watch.errors).toEqual([]);
  });

  test('one buffer for both, an unknown option, the CPU, a status too early, and a destroyed solver', async () => {
    const buffers = { b: good, x: roomy };
    await expectRefusal(
      call((encoder) => solver.encode(encoder, { b: good, x: good })),
      'invalid-buffer',
      /overlap/,
    );
    await expectRefusal(
      call((encoder) => solver.encode(encoder, buffers, { tol: 1 })),
      'invalid-option',
      /rtol/,
    );
    const onCpu = await createSolver(A, { backend: 'cpu' });
    await expectRefusal(
      call((encoder) => onCpu.encode(encoder, buffers)),
      'unsupported',
      /device/,
    );
    const unused = await createSolver(A, { device });
    await call((encoder) => unused.encode(encoder, buffers));
    await expectRefusal(unused.readStatus(), 'unsupported', /submit/);
    unused.destroy();
    await expectRefusal(
      call((encoder) => unused.encode(encoder, buffers)),
      'destroyed',
    );
  });
});
