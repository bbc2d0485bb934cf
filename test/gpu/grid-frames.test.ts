// `encode` and `encodeUpdate` of a grid solver.
import { describe, expect, test } from 'vitest';
import { Cell, createGridSolver } from '../../src/grid/index.js';
import { bufferOf, inF32, read, solveEncoded, submit, write } from '../support/buffers.js';
import { modestDevice, watchDevice } from '../support/devices.js';
import { cellBuffer, fieldOf, randomGrid, readTexture, residualOf, textureOf } from '../support/grid-problems.js';
import { randomVector } from '../support/random.js';

const inDeno = 'Deno' in globalThis;
const rtol = 1e-4;
const size = [12, 9];
const b = inF32(randomVector(108, 3));
const pool = (depth) => fieldOf(size, ([x, y]) => (y >= depth ? Cell.Fixed : x === y ? Cell.Solid : Cell.Free));
const material = (seed) => inF32(randomVector(108, seed).map((value) => 1.1 + value));
const base = { size, cells: pool(6), conductivity: material(1) };

/** The bits of a number that f16 holds exactly, and as a normal one. */
function half(value) {
  const [bits] = new Uint32Array(Float32Array.of(value).buffer);
  return value && ((bits >>> 16) & 0x8000) | ((((bits >>> 23) & 0xff) - 112) << 10) | ((bits >>> 13) & 0x3ff);
}

describe('on a device', async () => {
  const device = await modestDevice();
  const watched = watchDevice(device);
  const onDevice = () => ({ cells: cellBuffer(device, base.cells), conductivity: bufferOf(device, base.conductivity) });

  const box = [7, 5, 6];
  const filled = (extent, value) => fieldOf(extent, () => value);
  const cutCells = {
    size: box,
    cells: fieldOf(box, ([x, y]) => (x === y ? Cell.Solid : Cell.Free)),
    weights: box.map((cells, axis) => filled(box.with(axis, cells + 1), 0.5)),
    shift: filled(box, 0.25),
  };

  test.each(inDeno ? [base, cutCells] : [base])(
    'creation on $size compiles at most 25 pipelines in the background, and frames compile and create nothing',
    async (grid) => {
      const { size } = grid;
      const fresh = grid === base ? device : await modestDevice();
      const { counts, reset } = grid === base ? watched : watchDevice(fresh);
      let pipelines = 0;
      const compile = fresh.createComputePipelineAsync;
      fresh.createComputePipelineAsync = (descriptor) => {
        pipelines++;
        return compile(descriptor);
      };
      const b = inF32(randomVector(grid.cells.length, 3));
      const cells = textureOf(fresh, size, 'r8uint', Uint8Array.from(grid.cells));
      using solver = await createGridSolver({ ...grid, cells, device: fresh });
      const textures = Object.fromEntries(
        ['b', 'x'].map((name) => [name, textureOf(fresh, size, 'r32float', Float32Array.from(b))]),
      );
      const buffers = { b: bufferOf(fresh, b), x: bufferOf(fresh, b) };
      const frame = (encoder) => {
        solver.encodeUpdate(encoder);
        for (const vectors of [textures, buffers]) solver.encode(encoder, vectors, { rtol });
      };
      submit(fresh, frame);
      reset();
      submit(fresh, frame);
      expect(counts).toMatchObject({ creations: 0, readbacks: 0, blockingCompilations: 0 });
      for (const x of [await readTexture(fresh, textures.x), await read(fresh, buffers.x)])
        expect(residualOf(grid, x, b)).toBeLessThanOrEqual(rtol);
      expect(pipelines).toBeLessThanOrEqual(25);
      expect(solver.describe().notes).toEqual([]);
    },
  );

  test('random grids meet the tolerance, by the residual that the status gives', async () => {
    const seeds = Number(import.meta.env.VITE_SEEDS ?? 12);
    for (let seed = 1; seed <= seeds; seed++) {
      const { grid, A, b: exact } = randomGrid(seed, import.meta.env.VITE_SEEDS ? seed : 1 + (seed % 2));
      using solver = await createGridSolver({ ...grid, device });
      const options = { rtol, maxIterations: 60 };
      const { x, status, residual } = await solveEncoded(device, solver, exact, options, randomVector(A.rows, 9));
      expect({ seed, status }).toEqual({ seed, status: 'converged' });
      expect(residualOf(grid, x, inF32(exact), A)).toBeLessThanOrEqual(rtol);
      expect(Math.abs(residualOf(grid, x, inF32(exact), A) - residual)).toBeLessThan(1e-6);
    }
  });

  test.each(inDeno ? [[size], [[5, 4, 3]]] : [[size]])('textures of %j serve in every format', async (size) => {
    const grid = {
      size,
      cells: fieldOf(size, ([x, y]) => (y === 3 ? Cell.Fixed : x === y ? Cell.Solid : Cell.Free)),
      conductivity: fieldOf(size, (_, i) => 0.25 * (1 + (i % 7))),
    };
    const rhs = fieldOf(size, (_, i) => (i % 5) - 1.5);
    const firstOf = (channels, values) => [...values].flatMap((value) => [value, 9, 9, 9].slice(0, channels));
    const floats = {
      r16float: (values) => Uint16Array.from(values, half),
      rgba16float: (values) => Uint16Array.from(firstOf(4, values), half),
      rg32float: (values) => Float32Array.from(firstOf(2, values)),
    };
    const integers = [
      ['r32uint', Uint32Array],
      ['r8sint', Int8Array],
      ['r16uint', Uint16Array],
    ];
    for (const [n, [format, texels]] of Object.entries(floats).entries()) {
      const cells = textureOf(device, size, integers[n][0], integers[n][1].from(grid.cells));
      const [conductivity, b] = [grid.conductivity, rhs].map((values) =>
        textureOf(device, size, format, texels(values)),
      );
      using solver = await createGridSolver({ size, cells, conductivity, device });
      const x = textureOf(device, size, 'r32float', new Float32Array(rhs.length));
      submit(device, (encoder) => solver.encode(encoder, { b, x }, { rtol }));
      expect(residualOf(grid, await readTexture(device, x), rhs)).toBeLessThanOrEqual(rtol);
      expect(residualOf(grid, await readTexture(device, x), rhs, solver.matrix())).toBeLessThanOrEqual(rtol);
      submit(device, (encoder) => solver.encode(encoder, { b, x }, { rtol: 10 * rtol }));
      expect(await solver.readStatus()).toMatchObject({ status: 'converged', iterations: 0 });
    }
  });

  test('a source may be a strided region of a buffer that can only be bound', async () => {
    const buffer = device.createBuffer({ size: 256 + 8 * 108, usage: GPUBufferUsage.STORAGE, mappedAtCreation: true });
    new Float32Array(buffer.getMappedRange(256)).set([...base.conductivity].flatMap((value) => [value, -1]));
    buffer.unmap();
    using solver = await createGridSolver({ ...base, conductivity: { buffer, offset: 256, stride: 2 }, device });
    expect(residualOf(base, (await solveEncoded(device, solver, b, { rtol })).x, b)).toBeLessThanOrEqual(rtol);
    expect(residualOf(base, (await solver.solve(b)).x, b)).toBeLessThanOrEqual(1e-8);
  });

  test('solve, update and encodeUpdate take effect in the order of the calls, within one encoder too', async () => {
    using solver = await createGridSolver({ ...base, ...onDevice(), device });
    const [frames, solves, updates] = [[], [], []];
    let grid = base;
    submit(device, (encoder) => {
      const look = (change) => {
        grid = { ...grid, ...change };
        const x = bufferOf(device, b);
        solves.push([grid, solver.solve(b)]);
        solver.encode(encoder, { b: bufferOf(device, b), x }, { rtol });
        frames.push([grid, x]);
      };
      look({});
      solver.encodeUpdate(encoder, { cells: cellBuffer(device, pool(4)) });
      look({ cells: pool(4) });
      updates.push(solver.update({ conductivity: material(2) }));
      look({ conductivity: material(2) });
      solver.encodeUpdate(encoder, { conductivity: 3 });
      look({ conductivity: 3 });
      solver.encodeUpdate(encoder, { conductivity: bufferOf(device, material(4)) });
      updates.push(solver.update({ conductivity: material(5) }));
    });
    await Promise.all(updates);
    for (const [grid, x] of frames) expect(residualOf(grid, await read(device, x), b)).toBeLessThanOrEqual(rtol);
    for (const [grid, solving] of solves) expect(residualOf(grid, (await solving).x, b)).toBeLessThanOrEqual(1e-8);
    const { x } = await solveEncoded(device, solver, b, { rtol });
    expect(residualOf({ ...grid, conductivity: material(5) }, x, b)).toBeLessThanOrEqual(rtol);
  });

  test('a source is read at an update and at no other time, and matrix() needs one that is awaited', async () => {
    const sources = onDevice();
    using solver = await createGridSolver({ size, ...sources, device });
    write(device, sources.conductivity, material(2));
    const { x } = await solveEncoded(device, solver, b, { rtol });
    expect(residualOf(base, x, b, solver.matrix())).toBeLessThanOrEqual(rtol);
    expect(residualOf(base, x, b)).toBeLessThanOrEqual(rtol);
    submit(device, (encoder) => solver.encodeUpdate(encoder));
    expect(() => solver.matrix()).toThrow(/await update\(\)/);
    await solver.update();
    const changed = await solveEncoded(device, solver, b, { rtol });
    expect(residualOf({ ...base, conductivity: material(2) }, changed.x, b)).toBeLessThanOrEqual(rtol);
    expect(residualOf(base, changed.x, b, solver.matrix())).toBeLessThanOrEqual(rtol);
  });

  test('a constant may become an array, in the middle of an encoder', async () => {
    const plain = { ...base, conductivity: 2 };
    using solver = await createGridSolver({ ...plain, device });
    const [first, second] = [0, 1].map(() => ({ b: bufferOf(device, b), x: bufferOf(device, b) }));
    submit(device, (encoder) => {
      solver.encode(encoder, first, { rtol });
      solver.encodeUpdate(encoder, onDevice());
    });
    expect((await solver.readStatus()).residual).toBeCloseTo(residualOf(plain, await read(device, first.x), b), 6);
    submit(device, (encoder) => solver.encode(encoder, second, { rtol }));
    expect(residualOf(base, await read(device, second.x), b)).toBeLessThanOrEqual(rtol);
  });

  test.each([
    ['conductivity', -1],
    ['conductivity', Number.NaN],
    ['conductivity', Number.POSITIVE_INFINITY],
    ['cells', 3],
    ['cells', 2 ** 32 - 1],
  ])('%s of %d on the GPU leaves x alone, and the next good frame works', async (name, value) => {
    using solver = await createGridSolver({ size, ...onDevice(), device });
    const bad = (name === 'cells' ? cellBuffer : bufferOf)(device, base[name].with(14, value));
    submit(device, (encoder) => solver.encodeUpdate(encoder, { [name]: bad }));
    const x0 = material(7);
    const refusal = { x: x0, status: 'breakdown', converged: false, message: expect.stringContaining(name) };
    expect(await solveEncoded(device, solver, b, { rtol }, x0)).toMatchObject(refusal);
    expect(await solver.solve(b, { x0 })).toMatchObject({
      ...refusal,
      message: expect.stringContaining('cell (2, 1)'),
    });
    expect(() => solver.matrix()).toThrow('cell (2, 1)');
    submit(device, (encoder) => solver.encodeUpdate(encoder, onDevice()));
    expect(await solver.readStatus()).toMatchObject({ message: refusal.message });
    const { x, status } = await solveEncoded(device, solver, b, { rtol }, x0);
    expect([status, residualOf(base, x, b) <= rtol]).toEqual(['converged', true]);
  });

  test('b may hold anything in a solid cell, but a NaN in another leaves x alone', async () => {
    using solver = await createGridSolver({ ...base, device });
    const [solid, free, fixed] = [0, 1, 107].map((i) => b.with(i, Number.NaN));
    expect(residualOf(base, (await solveEncoded(device, solver, solid, { rtol })).x, b)).toBeLessThanOrEqual(rtol);
    for (const rhs of [free, fixed])
      expect(await solveEncoded(device, solver, rhs, { rtol }, b)).toMatchObject({ status: 'breakdown', x: b });
  });

  test('large values in fixed cells never make a false convergence', async () => {
    using solver = await createGridSolver({ ...base, device });
    const farAway = inF32(b.map((value, i) => (i >= 96 ? 1e35 : 1e-9 * value)));
    const apart = await solveEncoded(device, solver, farAway, { rtol });
    expect([apart.status, residualOf(base, apart.x, farAway) <= rtol]).toEqual(['converged', true]);
    // The sources all but cancel what the fixed cells drive, so the weights' rounding is most of what is left.
    const cancelling = inF32(solver.matrix().multiply(b.map((value, i) => [value, 1e6, 0][base.cells[i]])));
    const { x, status } = await solveEncoded(device, solver, cancelling, { rtol });
    expect([status, residualOf(base, x, cancelling) > rtol]).toEqual(['stagnated', true]);
  });

  test('tolerances near the rounding of the weights are met or owned up to', async () => {
    const grid = { ...base, conductivity: randomVector(108, 8).map((value) => 10 ** value) };
    using solver = await createGridSolver({ ...grid, device });
    for (let tolerance = 1e-5; tolerance > 1e-8; tolerance /= 1.5) {
      const { x, status } = await solveEncoded(device, solver, b, { rtol: tolerance });
      if (status === 'converged') expect(residualOf(grid, x, b)).toBeLessThanOrEqual(tolerance);
      else expect([status, tolerance < 2e-6]).toEqual(['stagnated', true]);
    }
  });

  test('an x or a coefficient below the normal numbers never makes a false convergence', async () => {
    for (const [scale, spacing, source] of [
      [1e30, 1, 1e-20],
      [1e-42, 1e-10, 1],
    ]) {
      const grid = { ...base, spacing, conductivity: base.conductivity.map((value) => scale * value) };
      const rhs = inF32(b.map((value, i) => (base.cells[i] === Cell.Free ? source * value : 0)));
      using solver = await createGridSolver({ ...grid, device });
      const { x, converged } = await solveEncoded(device, solver, rhs, { rtol });
      expect([converged, residualOf(grid, x, rhs) > rtol]).toEqual([false, true]);
    }
  });

  test('a part is grounded by a tie or a shift of 1e-8', async () => {
    const corner = fieldOf(size, (_, i) => Number(i === 0));
    const tied = { cells: corner, conductivity: corner.map((isFixed) => (isFixed ? 1e-8 : 1)) };
    const shifted = { cells: corner.map(() => Cell.Free), conductivity: corner.map(() => 1), shift: 1e-8 };
    for (const [grid, rhs] of [
      [tied, corner.map((isFixed) => 5 * isFixed)],
      [shifted, corner.map(() => 5e-8)],
    ]) {
      using solver = await createGridSolver({ size, ...grid, device });
      const { x, status } = await solveEncoded(device, solver, rhs, { rtol });
      expect([status, x[50]]).toEqual(['converged', expect.closeTo(5, 3)]);
    }
  });

  test.runIf(inDeno)('where barriers go wrong, frames do without them and are still right', async () => {
    const broken = await modestDevice();
    const compile = broken.createShaderModule.bind(broken);
    broken.createShaderModule = (module) =>
      compile({ ...module, code: module.code.replace('storageBarrier();', 'return;') });
    using solver = await createGridSolver({ ...base, device: broken });
    const { x } = await solveEncoded(broken, solver, b, { rtol, maxIterations: 7 });
    expect(residualOf(base, x, b)).toBeLessThanOrEqual(rtol);
    expect(solver.describe().notes).toEqual([expect.stringMatching(/Barriers/)]);
  });

  test("'adaptive' comes down to what frames need", async () => {
    using solver = await createGridSolver({ ...base, device });
    const frames = [];
    for (let n = 0; n < 4; n++) frames.push(await solveEncoded(device, solver, b, { rtol, maxIterations: 'adaptive' }));
    expect(frames.map(({ status }) => status)).toEqual(Array(4).fill('converged'));
    expect(frames[3].dispatches).toBeLessThan(0.6 * frames[0].dispatches);
  });

  test('a wrong size, format or usage is an error at the call, which changes nothing', async () => {
    using solver = await createGridSolver({ ...base, device });
    const { TEXTURE_BINDING, STORAGE_BINDING } = GPUTextureUsage;
    const texture = (changes) =>
      device.createTexture({ size, format: 'r32float', usage: TEXTURE_BINDING | STORAGE_BINDING, ...changes });
    const good = { b: bufferOf(device, b), x: texture() };
    const refuses = (call, message) =>
      expect(() => call(device.createCommandEncoder())).toThrow(
        expect.objectContaining({ code: 'invalid-buffer', message: expect.stringMatching(message) }),
      );
    for (const [vectors, message] of [
      [{ b: undefined }, /b must be a GPUBuffer/],
      [{ b }, /b must be a GPUBuffer/],
      [{ b: texture().createView() }, /b is a GPUTextureView.*GPUTexture itself/],
      [{ b: bufferOf(device, b.slice(1)) }, /b is too small/],
      [{ b: device.createBuffer({ size: 432, usage: GPUBufferUsage.UNIFORM }) }, /STORAGE/],
      [{ x: good.b }, /overlap/],
      [{ b: good.x }, /are the same/],
      [{ b: texture({ format: 'rgba8unorm' }) }, /b has the format rgba8unorm/],
      [{ x: texture({ format: 'rgba16float' }) }, /needs r32float/],
      [{ x: texture({ size: [9, 12] }) }, /size 9 x 12 x 1, but needs 12 x 9 x 1/],
      [{ x: texture({ dimension: '3d' }) }, /needs '2d'/],
      [{ x: texture({ usage: TEXTURE_BINDING }) }, /STORAGE_BINDING/],
      [{ b: texture({ usage: STORAGE_BINDING }) }, /TEXTURE_BINDING/],
    ])
      refuses((encoder) => solver.encode(encoder, { ...good, ...vectors }), message);
    refuses((encoder) => solver.encodeUpdate(encoder, { cells: texture() }), /integer format/);
    refuses((encoder) => solver.encodeUpdate(encoder, { shift: 1, weights: [texture(), 1] }), /needs 13 x 9 x 1/);
    refuses(() => solver.encodeUpdate(onDevice()), /GPUCommandEncoder/);
    expect(() => solver.encodeUpdate(device.createCommandEncoder(), good.b)).toThrow(/\{ cells/);
    await expect(createGridSolver({ size, ...onDevice() })).rejects.toThrow(/option device/);
    await expect(createGridSolver({ size: [4097, 4096], device })).rejects.toMatchObject({ code: 'too-large' });
    expect(residualOf(base, (await solveEncoded(device, solver, b, { rtol })).x, b)).toBeLessThanOrEqual(rtol);
  });

  test('the solvers above left no buffer and no error behind', () => {
    expect(watched.errors).toEqual([]);
    expect(watched.liveLabels()).toEqual([]);
  });

  test('the loss of the device is named', async () => {
    using solver = await createGridSolver({ ...base, device });
    device.destroy();
    await expect(solver.solve(b)).rejects.toMatchObject({ code: 'device-lost' });
    expect(() => solver.encodeUpdate({})).toThrow(/was lost/);
  });
});
