// `solve`, `update` and `matrix` of a grid solver.
import { describe, expect, test } from 'vitest';
import { Cell, createGridSolver } from '../../src/grid/index.js';
import { createSolver } from '../../src/index.js';
import { BACKENDS } from '../support/devices.js';
import { fieldOf, matrixByFormula, randomGrid, residualOf } from '../support/grid-problems.js';
import { randomVector } from '../support/random.js';

const distance = (u, v) => u.reduce((most, entry, i) => Math.max(most, Math.abs(entry - v[i])), 0);
const largest = (v) => distance(v, new Float64Array(v.length));

function expectSameOperator(A, B) {
  const probe = randomVector(A.rows, 5);
  expect(distance(A.multiply(probe), B.multiply(probe))).toBeLessThanOrEqual(1e-14 * largest(B.toCsr().values));
}

describe.each(BACKENDS)('on %s', (backend) => {
  const onCpu = backend === 'cpu';
  const seeds = Number(import.meta.env.VITE_SEEDS ?? (onCpu ? 300 : 12));
  // Each form of the coefficients has shaders of its own, which a software adapter is slow to compile.
  const forms = import.meta.env.VITE_SEEDS || onCpu ? seeds : 2;

  test('random grids have the matrix of the formula, and its solutions', async () => {
    for (let seed = 1; seed <= seeds; seed++) {
      const { grid, A, b } = randomGrid(seed, 1 + (seed % forms));
      using solver = await createGridSolver({ ...grid, backend });
      expectSameOperator(solver.matrix(), A);
      const { status, x, residual, stats } = await solver.solve(b, { rtol: 1e-10 });
      expect({ seed, status, ...stats }).toMatchObject({ seed, status: 'converged', backend, fallbacks: [] });
      expect(residualOf(grid, x, b, A)).toBeLessThanOrEqual(1e-10);
      expect(residualOf(grid, x, b, A)).toBeCloseTo(residual, 13);
      if (!onCpu) continue;
      using assembled = await createSolver(solver.matrix(), { backend, rtol: 1e-12 });
      const reference = await assembled.solve(b.map((value, i) => (grid.cells?.[i] === Cell.Solid ? 0 : value)));
      expect(distance(x, reference.x), `seed ${seed}`).toBeLessThan(1e-5);
    }
  });

  test.each([[[37, 64]], [[130, 1]], [[17, 12, 20]]])('Poisson on %j takes at most 14 iterations', async (size) => {
    const grid = { size, boundary: 'open' };
    const b = fieldOf(size, () => 1);
    using solver = await createGridSolver({ ...grid, backend });
    const { x, iterations, history } = await solver.solve(b);
    expect(residualOf(grid, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeLessThanOrEqual(14);
    expect(history).toHaveLength(iterations + 1);
    expect(await solver.solve(b, { x0: x })).toMatchObject({ status: 'converged', iterations: 0 });
    expect(await solver.solve(b, { maxIterations: 1 })).toMatchObject({ status: 'max-iterations', iterations: 1 });
    expect(await solver.solve(b.map(Math.sin), { rtol: 0 })).toMatchObject({
      status: 'stagnated',
      stats: { fallbacks: [] },
    });
  });

  const size = [12, 9];
  const sources = randomVector(108, 3);
  const wall = fieldOf(size, ([x, y]) => (x === 5 ? Cell.Solid : x + y === 0 ? Cell.Fixed : Cell.Free));

  test('a sealed room with a net source is inconsistent, and gets the least-squares x', async () => {
    using solver = await createGridSolver({ size, cells: wall, backend });
    const inRoom = (i) => i % 12 > 5;
    const meanOf = (v) => v.reduce((sum, value, i) => sum + (inRoom(i) ? value : 0), 0) / 54;
    const { status, message, x } = await solver.solve(sources);
    expect([status, message]).toEqual(['inconsistent', expect.stringMatching(/sealed/)]);
    const balanced = sources.map((value, i) => value - (inRoom(i) ? meanOf(sources) : 0));
    expect(residualOf({ size, cells: wall }, x, balanced)).toBeLessThanOrEqual(1e-8);
    expect(meanOf(x)).toBeCloseTo(0, 12);
  });

  test('a large value in a fixed cell hides no residual', async () => {
    const cells = fieldOf(size, ([x]) => [Cell.Fixed, Cell.Solid, Cell.Fixed][x] ?? Cell.Free);
    const b = sources.map((value, i) => (i % 12 === 0 ? 1e200 : value));
    using solver = await createGridSolver({ size, cells, backend });
    const { status, x } = await solver.solve(b);
    expect(status).toBe('converged');
    expect(residualOf({ size, cells }, x, b)).toBeLessThanOrEqual(1e-8);
  });

  test.each([
    [1e-70, 1],
    [1e60, 1e-25],
    [1, 1e30],
  ])('f64 conductivities near %d at a spacing of %d are solved as given', async (scale, spacing) => {
    const grid = { size, boundary: 'open', spacing, conductivity: sources.map((value) => scale * (1.1 + value)) };
    using solver = await createGridSolver({ ...grid, backend });
    const { x, stats } = await solver.solve(sources, { rtol: 1e-12 });
    expect(residualOf(grid, x, sources)).toBeLessThanOrEqual(1e-12);
    expect(stats.fallbacks).toEqual([]);
  });

  test('updates take effect in the order of the calls, keep what they do not name, and copy their arrays', async () => {
    const conductivity = sources.map((value) => 2 + value);
    const start = { size, boundary: 'open', conductivity: conductivity.slice() };
    const changes = [{ conductivity: conductivity.map(Math.sqrt) }, { shift: 0.5 }, { shift: 7 }, { conductivity: 3 }];
    const creating = createGridSolver({ ...start, conductivity, backend });
    conductivity.fill(Number.NaN);
    using solver = await creating;
    const solving = [solver.solve(sources)];
    for (const change of changes)
      solving.push(
        solver.update(change).then(() => undefined),
        solver.solve(sources),
      );
    const results = (await Promise.all(solving)).filter(Boolean);
    for (const [n, { x }] of results.entries())
      expect(residualOf(Object.assign({ ...start }, ...changes.slice(0, n)), x, sources)).toBeLessThanOrEqual(1e-8);
    await expect(solver.update({ shift: 1, conductivity })).rejects.toMatchObject({ code: 'invalid-matrix' });
    expectSameOperator(solver.matrix(), matrixByFormula({ ...start, shift: 7, conductivity: 3 }));
  });

  test('it describes itself, can be aborted, and refuses all calls once destroyed', async () => {
    const solver = await createGridSolver({ size, boundary: 'open', backend });
    const description = solver.describe();
    expect(description).toMatchObject({ backend, method: 'cg', preconditioner: 'multigrid' });
    expect(description.levels[0]).toMatchObject({ rows: 108, nnz: solver.matrix().nnz });
    expect(String(description)).toMatch(/6 x 5/);
    const controller = new AbortController();
    const watch = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(solver.solve(sources, watch)).rejects.toMatchObject({ code: 'aborted' });
    await expect(solver.update({ shift: 1 }, watch)).rejects.toMatchObject({ code: 'aborted' });
    await expect(createGridSolver({ size, backend, ...watch })).rejects.toMatchObject({ code: 'aborted' });
    await expect(solver.solve(sources.slice(1))).rejects.toMatchObject({ code: 'invalid-vector' });
    await expect(solver.readStatus()).rejects.toMatchObject({ code: 'unsupported' });
    expect(residualOf({ size, boundary: 'open' }, (await solver.solve(sources)).x, sources)).toBeLessThanOrEqual(1e-8);
    const running = solver.solve(sources);
    solver.destroy();
    for (const call of [running, solver.solve(sources), solver.update(), solver.readStatus()])
      await expect(call).rejects.toMatchObject({ code: 'destroyed' });
  });
});
