import { describe, expect, test } from 'vitest';
import { extendedVector, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { compileForCpu } from '../../src/grid/cpu/compile.js';
import { gridWorkspace } from '../../src/grid/cpu/workspace.js';
import { levelsOf } from '../../src/grid/levels.js';
import { GridOperator } from '../../src/grid/operator.js';
import { dot, norm, relativeError } from '../support/dense.js';
import { BACKENDS, backendNamed as plainBackend } from '../support/devices.js';
import { constantVector, expectDot, expectVector, given, run } from '../support/kernels.js';
import { randomIntegers, randomVector } from '../support/random.js';

const [FREE, FIXED, SOLID] = [0, 1, 2];
const SIDES = { c: ['closed', 'closed'], o: ['open', 'open'], p: ['periodic', 'periodic'], h: ['closed', 'open'] };
const volume = (size) => size.reduce((a, b) => a * b);

async function backendNamed(name) {
  const backend = await plainBackend(name);
  if (name !== 'cpu') return backend;
  return {
    ...backend,
    load: async (recordings) => backend.load(recordings, { workspace: await gridWorkspace({}, 1) }),
  };
}

/** From 0.03 to 30, and exact in f32. */
const field = (length, seed, scale = 1) =>
  constantVector(
    'field',
    randomVector(length, seed).map((v) => Math.fround(scale * 30 ** v)),
  );

/** `sides` has a letter of SIDES for each axis, and `arrays` names the coefficients that vary. */
function stencilOf(given, sides, { arrays = [], spacing = [1, 1, 1], shift = 0, scale = 1 } = {}) {
  const size = [...given, 1].slice(0, 3);
  const n = volume(size);
  const next = randomIntegers(n);
  const kinds = Float64Array.from({ length: n }, () => [FIXED, SOLID, SOLID][next(12)] ?? FREE);
  const faces = (axis) => field((n / size[axis]) * (size[axis] + 1), 5 + axis, scale);
  return {
    size,
    dimension: given.length,
    sides: [...`${sides}c`].slice(0, 3).map((letter) => SIDES[letter]),
    spacing,
    cells: arrays.includes('cells') ? constantVector('cells', kinds) : undefined,
    conductivity: arrays.includes('conductivity') ? field(n, 3, scale) : 0.7 * scale,
    weights: arrays.includes('weights') ? given.map((_, axis) => faces(axis)) : undefined,
    shift: arrays.includes('shift') ? field(n, 4, scale / 100) : shift,
  };
}

const entryOf = (field, i) => (typeof field === 'number' ? field : field.contents[i]);
const kindOf = ({ cells }, i) => cells?.contents[i] ?? FREE;
const indexIn = (size, [x, y, z]) => x + size[0] * (y + size[1] * z);
const changed = (list, at, value) => list.map((old, k) => (k === at ? value : old));

/** The weight of the face from the free cell i towards `step`, and the cell beyond it, if there is one. */
function faceOf(stencil, i, axis, step) {
  const { size, sides, spacing, conductivity, weights } = stencil;
  const p = [i % size[0], Math.floor(i / size[0]) % size[1], Math.floor(i / size[0] / size[1])];
  const to = p[axis] + step;
  const side = to < 0 || to === size[axis] ? sides[axis][Number(step > 0)] : 'inner';
  const j = side === 'open' ? undefined : indexIn(size, changed(p, axis, (to + size[axis]) % size[axis]));
  if (side === 'closed' || (j !== undefined && kindOf(stencil, j) === SOLID)) return { w: 0 };
  const face = side === 'periodic' ? 0 : Math.max(p[axis], to);
  const w = weights
    ? entryOf(weights[axis], indexIn(changed(size, axis, size[axis] + 1), changed(p, axis, face)))
    : 2 / (1 / entryOf(conductivity, i) + 1 / entryOf(conductivity, j ?? i));
  return { w: w / spacing[axis] ** 2, j };
}

function product(stencil, x) {
  return x.map((own, i) => {
    if (kindOf(stencil, i) !== FREE) return own;
    const faces = [0, 1, 2].flatMap((axis) => [-1, 1].map((step) => faceOf(stencil, i, axis, step)));
    return faces.reduce((sum, { w, j }) => sum + w * (own - (x[j] ?? 0)), entryOf(stencil.shift, i) * own);
  });
}

const onFreeCells = (stencil, v) => v.map((value, i) => (kindOf(stencil, i) === FREE ? value : 0));

/** M^-1 of each vector, and the first result's dot product with the last vector. */
function cycles(backend, stencil, ...vectors) {
  const grid = new GridOperator(stencil, compileForCpu);
  const inputs = vectors.map((contents) => constantVector('b', contents));
  return run(backend, (ops) => {
    grid.form(ops);
    const results = inputs.map((b) => {
      const z = vector('z', grid.length);
      grid.multigrid.apply(ops, b, z);
      return { z, dot: ops.let('dot', ops.dot(z, inputs.at(-1))) };
    });
    return { ...results.map(({ z }) => z), dot: results[0].dot };
  });
}

/** The steps that conjugate gradients, here on the host, take to 1e-8 with the back end's cycle. */
async function iterations(backend, stencil) {
  const grid = new GridOperator(stencil, compileForCpu);
  const [input, output] = ['r', 'z'].map((label) => vector(label, grid.length));
  const [form, apply] = [record((ops) => grid.form(ops)), record((ops) => grid.multigrid.apply(ops, input, output))];
  const machine = await backend.load([form, apply]);
  await machine.run(form);
  let r = product(stencil, onFreeCells(stencil, randomVector(grid.length, 1)));
  let [p, q, steps] = [r.map(() => 0), r.map(() => 0), 0];
  for (const target = 1e-8 * norm(r); !(norm(r) <= target) && steps < 40; steps++) {
    machine.write(input, r);
    await machine.run(apply);
    const [z] = (await machine.read(output)).vectors;
    const beta = steps && dot(z, q) / dot(p, q);
    p = z.map((value, i) => value - beta * p[i]);
    q = product(stencil, p);
    const alpha = dot(p, r) / dot(p, q);
    r = r.map((value, i) => value - alpha * q[i]);
  }
  machine.destroy();
  return steps;
}

/** Each back end smooths one in its own way. */
const hasOddRing = ({ size, wraps }) => size.some((cells, axis) => wraps[axis] && cells % 2 === 1);

const CASES = [
  [[1, 1], 'oo', {}],
  [[1, 7], 'po', {}],
  [[2, 8], 'pp', { shift: 0.1 }],
  [[70, 67], 'hc', { spacing: [0.3, 0.3, 1] }],
  [[13, 16], 'op', { arrays: ['cells'], spacing: [1, 0.2, 1] }],
  [[7, 5], 'pp', { arrays: ['cells'] }],
  [[301, 2], 'ho', { arrays: ['cells', 'conductivity'], scale: 1e25 }],
  [[12, 9], 'ph', { arrays: ['cells', 'conductivity'], scale: 1e-25 }],
  [[8, 7, 10], 'pho', { arrays: ['cells'], shift: 0.01 }],
  [[3, 1, 5], 'ppp', { arrays: ['cells', 'weights', 'shift'] }],
  [[11, 6, 4], 'ohp', { arrays: ['cells', 'weights', 'shift'], spacing: [3, 1, 0.5] }],
];

describe.each(BACKENDS)('on %s', (name) => {
  // SwiftShader takes seconds over each kind of grid, so it gets two that between them reach nearly every line.
  const isSlow = name === 'webgpu' && !('Deno' in globalThis);
  describe.each(isSlow ? [CASES[4], CASES[10]] : CASES)('a grid of %j with sides %s and %j', (...options) => {
    const stencil = stencilOf(...options);
    const n = volume(stencil.size);
    const scale = options[2].scale ?? 1;

    test('multiplies as the formula does', async () => {
      const backend = await backendNamed(name);
      const grid = new GridOperator(stencil, compileForCpu);
      const [x, out] = [given(n, 1), vector('out', n)];
      const result = await run(backend, (ops) => {
        grid.form(ops);
        grid.apply(ops, x, out);
        return { out, curvature: ops.let('curvature', ops.dot(x, out)), size: ops.let('size', ops.size(out)) };
      });
      const expected = product(stencil, x.contents);
      expectVector(backend, onFreeCells(stencil, result.out), onFreeCells(stencil, expected));
      expectVector(backend, result.out, expected);
      expectDot(backend, result.curvature, x.contents, expected);
      // This sum takes in the padding.
      expectDot(backend, result.size, expected, expected.map(Math.sign));
    });

    test('forms a residual far below the rounding of x', async () => {
      const backend = await backendNamed(name);
      const grid = new GridOperator(stencil, compileForCpu);
      const [x, b, out] = [extendedVector('x', n), extendedVector('b', n), vector('out', n)];
      const values = randomVector(n, 1).map((v) => v / Math.sqrt(scale));
      const exact = product(stencil, values);
      // A harmonic mean is only as exact as f32.
      const small = (options[2].arrays?.includes('conductivity') ? 1e-2 : 1e-8) * norm(exact);
      const misses = randomVector(n, 2).map((v, i) => (kindOf(stencil, i) === SOLID ? -values[i] : small * v));
      const rhs = exact.map((value, i) => (kindOf(stencil, i) === SOLID ? 7 : value + misses[i]));
      const algorithm = (ops) => {
        grid.form(ops);
        grid.residual(ops, x, b, out);
        return { out, norm: ops.let('norm', ops.norm(out)) };
      };
      const result = await run(backend, algorithm, [
        [x, values],
        [b, rhs],
      ]);
      expect(relativeError(onFreeCells(stencil, result.out), onFreeCells(stencil, misses))).toBeLessThan(1e-4);
      expect(relativeError(result.out, misses)).toBeLessThan(1e-4);
      expect(result.norm / norm(misses)).toBeCloseTo(1, 4);
    });

    test('has a symmetric, positive cycle that keeps to the free cells and agrees with the CPU', async () => {
      const backend = await backendNamed(name);
      const [u, v] = [1, 2].map((seed) => randomVector(n, seed));
      const { 0: Mu, 1: Mv, dot: formed } = await cycles(backend, stencil, u, v);
      expectDot(backend, dot(u, Mv), Mu, v);
      expectDot(backend, formed, Mu, v);
      expect(dot(u, Mu)).toBeGreaterThan(0);
      expect(Mu.filter((value, i) => kindOf(stencil, i) !== FREE && value !== 0)).toHaveLength(0);
      if (levelsOf(stencil).some(hasOddRing)) return;
      const { 0: twin } = await cycles(await backendNamed('cpu'), stencil, onFreeCells(stencil, u));
      expect(relativeError(Mu, twin)).toBeLessThan(1e-5);
    });
  });

  test.skipIf(isSlow).each([
    [[129, 129], 'oo', {}, 10],
    [[67, 33], 'pp', {}, 10],
    [[40, 40], 'cc', { spacing: [1, 0.05, 1] }, 12],
    [[1009, 1], 'hc', {}, 12],
    [[47, 31], 'cc', { arrays: ['cells'] }, 14],
    [[17, 18, 19], 'pho', { arrays: ['cells'] }, 10],
  ])('the cycle on %j with sides %s and %j leaves CG at most %i steps', async (size, sides, options, most) => {
    const steps = await iterations(await backendNamed(name), stencilOf(size, sides, options));
    expect(steps).toBeLessThanOrEqual(most);
  });
});
