import { describe, expect, test } from 'vitest';
import { cpuBackend } from '../../src/backend/cpu/backend.js';
import { scalar, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { METHOD } from '../../src/grid/api/method.js';
import { compileForCpu } from '../../src/grid/cpu/compile.js';
import { gridWorkspace } from '../../src/grid/cpu/workspace.js';
import { GridEquations } from '../../src/grid/equations.js';
import { GridOperator } from '../../src/grid/operator.js';
import { Iteration } from '../../src/krylov/iteration.js';
import { instantiate } from '../../src/wasm/generated/grid-fallback.js';
import { Workspace } from '../../src/wasm/workspace.js';
import { dot, largest } from '../support/dense.js';
import { randomIntegers, randomVector } from '../support/random.js';

const SIDES = [
  ['closed', 'closed'],
  ['open', 'open'],
  ['open', 'closed'],
  ['closed', 'open'],
  ['periodic', 'periodic'],
  ['periodic', 'periodic'],
];

const volume = (size) => size[0] * size[1] * size[2];
const at = (field, i) => (typeof field === 'number' ? field : field[i]);
const errorOf = (actual, expected) => largest(actual.map((entry, i) => entry - expected[i]));

function randomGrid(seed) {
  const pick = randomIntegers(Math.imul(seed, 0x9e3779b1));
  const dimension = 2 + pick(2);
  const axes = (of, last) => [of(), of(), dimension === 3 ? of() : last];
  const size = axes(() => [1, 2, 3, 4, 5, 7, 10, 13, 16][pick(9)], 1);
  const isUniform = pick(3) === 0;
  const field = (length, zeros) =>
    isUniform || pick(3) === 0 ? 1.5 : Float64Array.from({ length }, () => (pick(zeros) ? 0.5 + pick(99) / 33 : 0));
  const n = volume(size);
  return {
    size,
    dimension,
    sides: axes(() => SIDES[pick(SIDES.length)], SIDES[0]),
    spacing: axes(() => [1, 1, 0.3][pick(3)], 1),
    cells:
      isUniform || pick(3) === 0 ? 0 : Float64Array.from({ length: n }, () => [0, 0, 0, 0, 2, 2, seed % 2][pick(7)]),
    conductivity: field(n, 9),
    weights: pick(2) ? undefined : size.slice(0, dimension).map((cells) => field((n / cells) * (cells + 1), 9)),
    shift: pick(3) ? 0 : field(n, 2),
  };
}

const poisson = (size, side) => ({
  size,
  dimension: size[2] > 1 ? 3 : 2,
  sides: [SIDES[1], side, size[2] > 1 ? side : SIDES[0]],
  spacing: [1, 1, 1],
  cells: 0,
  conductivity: 1,
  shift: 0,
});

/** A x, cell by cell from the definition. */
function times({ size, dimension, sides, spacing, cells, conductivity, weights, shift }, x: Float64Array) {
  const numberOf = (place, extent = size) => place[0] + extent[0] * (place[1] + extent[1] * place[2]);
  return x.map((own, i) => {
    if (at(cells, i) !== 0) return own;
    const place = [i % size[0], Math.floor(i / size[0]) % size[1], Math.floor(i / size[0] / size[1])];
    const moved = (axis, to, from = place) => from.map((entry, a) => (a === axis ? to : entry));
    let sum = at(shift, i) * own;
    for (let axis = 0; axis < dimension; axis++) {
      for (const high of [0, 1]) {
        const wrapped = (k) => (sides[axis][0] === 'periodic' ? (k + size[axis]) % size[axis] : k);
        const next = wrapped(place[axis] + 2 * high - 1);
        const isBeyond = next < 0 || next === size[axis];
        const j = isBeyond ? i : numberOf(moved(axis, next));
        if ((isBeyond && sides[axis][high] === 'closed') || at(cells, j) === 2) continue;
        const face = numberOf(moved(axis, wrapped(place[axis] + high)), moved(axis, size[axis] + 1, size));
        const w = weights ? at(weights[axis], face) : 2 / (1 / at(conductivity, i) + 1 / at(conductivity, j));
        sum += (w / spacing[axis] ** 2) * (own - (isBeyond ? 0 : x[j]));
      }
    }
    return sum;
  });
}

function operatorOf(grid): GridOperator {
  const operand = (field) =>
    typeof field === 'number' ? field : { ...vector('field', field.length), contents: field };
  const [cells, conductivity, shift] = [grid.cells, grid.conductivity, grid.shift].map(operand);
  return new GridOperator(
    {
      ...grid,
      cells: cells || undefined,
      conductivity,
      shift,
      weights: grid.weights?.map(operand),
    },
    compileForCpu,
  );
}

/** out = f(x) and its dot product with x, for each x. */
async function run(A: GridOperator, launch, inputs: Float64Array[], workspace?: Workspace) {
  const [x, out, product] = [vector('x', A.length), vector('out', A.length), scalar('product')];
  const recording = record((ops) => {
    A.form(ops);
    launch(ops, x, out);
    ops.assign(product, ops.dot(out, x));
  });
  const machine = await cpuBackend.load([recording], { workspace: workspace ?? (await gridWorkspace({}, A.length)) });
  const results: { out: Float64Array; dot: number }[] = [];
  for (const input of inputs) {
    machine.write(x, input);
    await machine.run(recording);
    const snapshot = await machine.read(out);
    results.push({ out: snapshot.vectors[0], dot: snapshot.get(product) });
  }
  machine.destroy();
  return results;
}

async function iterationsFor(grid, b: Float64Array): Promise<number> {
  const A = operatorOf(grid);
  const iteration = new Iteration(A, A.multigrid, METHOD, cpuBackend);
  const start = record((ops) => {
    A.form(ops);
    iteration.start(ops);
  });
  const step = record((ops) => iteration.step(ops));
  const machine = await cpuBackend.load([start, step], { workspace: await gridWorkspace({}, A.length) });
  machine.write(iteration.b, b);
  machine.set(iteration.target, 1e-8 * Math.sqrt(dot(b, b)));
  machine.set(iteration.limit, 100);
  await machine.run(start);
  await machine.run(step, 100);
  const snapshot = await machine.read(iteration.x);
  machine.destroy();
  expect(errorOf(times(grid, snapshot.vectors[0]), b)).toBeLessThanOrEqual(1e-8 * Math.sqrt(dot(b, b)));
  return snapshot.get(iteration.iterations);
}

const SEEDS = Array.from({ length: 150 }, (_, k) => k + 1);

describe('on random grids', () => {
  test('the product and the residual are those of the definition', async () => {
    for (const seed of SEEDS) {
      const grid = randomGrid(seed);
      const A = operatorOf(grid);
      const x = randomVector(A.length, seed);
      const expected = times(grid, x);
      const [product] = await run(A, (ops, x, out) => A.apply(ops, x, out), [x]);
      expect(errorOf(product.out, expected), `seed ${seed}`).toBeLessThan(1e-12);
      expect(product.dot).toBeCloseTo(dot(x, expected), 8);
      const [residual] = await run(A, (ops, x, out) => A.residual(ops, x, x, out), [x]);
      const defect = x.map((entry, i) => (at(grid.cells, i) === 2 ? 0 : entry) - expected[i]);
      expect(errorOf(residual.out, defect), `seed ${seed}`).toBeLessThan(1e-12);
    }
  });

  test('the cycle is symmetric and positive, and ignores the cells that are not free', async () => {
    for (const seed of SEEDS) {
      const grid = randomGrid(seed);
      const A = operatorOf(grid);
      const [u, v] = [1, 2].map((k) => randomVector(A.length, seed + k));
      const spoilt = u.map((entry, i) => (at(grid.cells, i) === 0 ? entry : Number.NaN));
      const [Mu, Mv, again] = await run(A, A.multigrid.apply, [u, v, spoilt]);
      expect(dot(v, Mu.out), `seed ${seed}`).toBeCloseTo(dot(u, Mv.out), 8);
      expect(Mu.dot).toBeCloseTo(dot(u, Mu.out), 8);
      expect(Mu.dot).toBeGreaterThanOrEqual(0);
      expect(again.out).toEqual(Mu.out);
    }
  });

  test('the kernels in JavaScript agree with those in WebAssembly', async () => {
    const workspace = new Workspace({}, 0, { instantiate });
    for (const seed of SEEDS.slice(0, 40)) {
      const A = operatorOf(randomGrid(seed));
      const inputs = [randomVector(A.length, seed)];
      for (const launch of [A.multigrid.apply, A.apply.bind(A)]) {
        const [[expected], [actual]] = [await run(A, launch, inputs), await run(A, launch, inputs, workspace)];
        expect(errorOf(actual.out, expected.out), `seed ${seed}`).toBeLessThan(1e-11);
      }
    }
  });

  test("the host's residuals are those of the definition", () => {
    for (const seed of SEEDS) {
      const grid = randomGrid(seed);
      const equations = new GridEquations(grid, grid);
      const [x, b, r, precise, bounds] = [1, 2, 3, 4, 5].map((k) => randomVector(volume(grid.size), seed + k));
      const expected = times(grid, x).map((entry, i) => b[i] - entry);
      const { squares } = equations.residual(x, b, r);
      equations.compensatedResidual(x, b, precise, bounds);
      expect(Math.max(errorOf(r, expected), errorOf(precise, expected)), `seed ${seed}`).toBeLessThan(1e-12);
      expect(squares).toBeCloseTo(dot(expected, expected), 5);
      equations.residual(x.fill(0), b, r);
      expect(r).toEqual(b);
    }
  });

  test('the floating parts are null vectors, and a b that is clear of them has a solution', async () => {
    let parts = 0;
    for (const seed of SEEDS) {
      const grid = randomGrid(seed);
      const { nullspace, dirichlet } = new GridEquations(grid, grid);
      const b = randomVector(volume(grid.size), seed);
      for (const i of dirichlet) b[i] = 0;
      const { rows = 0, rowPtr = [], colIdx = [], values = [] } = nullspace?.right ?? {};
      for (let part = 0; part < rows; part++, parts++) {
        const v = new Float64Array(b.length);
        for (let k = rowPtr[part]; k < rowPtr[part + 1]; k++) v[colIdx[k]] = values[k];
        expect(largest(times(grid, v)), `seed ${seed}`).toBe(0);
        const share = dot(v, b);
        for (let i = 0; i < b.length; i++) b[i] -= share * v[i];
      }
      expect(await iterationsFor(grid, b), `seed ${seed}`).toBeLessThan(60);
    }
    expect(parts).toBeGreaterThan(100);
  });
});

test.each([
  [[200, 131, 1], SIDES[1]],
  [[200, 131, 1], SIDES[4]],
  [[30, 33, 27], SIDES[1]],
  [[30, 33, 27], SIDES[4]],
])('Poisson on %j with sides %j takes at most 14 iterations', async (size, side) => {
  expect(await iterationsFor(poisson(size, side), new Float64Array(volume(size)).fill(1))).toBeLessThanOrEqual(14);
});

test.each([
  [[257, 257, 1], SIDES[1], 10],
  [[257, 129, 1], SIDES[4], 11],
  [[5, 4097, 1], SIDES[3], 7],
  [[33, 33, 33], SIDES[4], 10],
])('a thin last cell, on %j with sides %j, leaves at most %i iterations', async (size, side, most) => {
  expect(await iterationsFor(poisson(size, side), new Float64Array(volume(size)).fill(1))).toBeLessThanOrEqual(most);
});

test('a cycle has the same bits on any number of threads, even around odd rings', async () => {
  const size = [61, 45, 47];
  const A = operatorOf({ ...poisson(size, SIDES[4]), conductivity: randomVector(volume(size), 1).map(Math.exp) });
  const inputs = Array.from({ length: 12 }, (_, k) => randomVector(A.length, k + 2));
  const [alone, together] = [
    await run(A, A.multigrid.apply, inputs),
    await run(A, A.multigrid.apply, inputs, await gridWorkspace({ threads: 3 }, A.length)),
  ];
  for (const [k, { out, dot }] of alone.entries())
    expect([errorOf(together[k].out, out), together[k].dot]).toEqual([0, dot]);
});
