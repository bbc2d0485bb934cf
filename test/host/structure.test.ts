// Which structure 'auto' finds, which it leaves alone, and what it says of hints.
import { describe, expect, test } from 'vitest';
import { convdiff2d, elasticity3d, poisson2d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { relativeError, sparseTimes } from '../support/dense.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { entriesOf, fromEntries, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { cantilever, moved, stencil, withoutBlocks, withScaledRows } from '../support/structures.js';
import { upTo } from '../support/systems.js';

const backend = 'cpu';
const { coordinates, byNode, byComponent } = cantilever();

async function described(A, options = {}) {
  using solver = await createSolver(A, { backend, ...options });
  const { levels, notes, method } = solver.describe();
  return { blockSize: levels[0].blockSize, notes: notes.join(' '), method };
}

const keeping = (A, keeps) => fromEntries(A.rows, entriesOf(A).filter(keeps));

/** Bilinear elements, five times longer than wide. */
function flatElements(offset) {
  const [stiffness, mass] = [(d) => (offset[d] ? -1 : 2), (d) => (offset[d] ? 1 : 4)];
  const along = (axis) => offset.reduce((product, _, d) => product * (d === axis ? stiffness(d) : mass(d)), 1);
  return offset.reduce((sum, _, axis) => sum + (axis ? 1 : 25) * along(axis), 0);
}

describe('blocks', () => {
  const isSupport = (i) => i % 30 === 1 || i < 12;

  test.each([
    ['a solid', byNode.A, /blocks of 3\./],
    ['one numbered by component', byComponent.A, /blocks of 3, numbered by component/],
    ['one with its zeros dropped', keeping(byNode.A, ([, , value]) => Math.abs(value) > 1e-9), /blocks of 3\./],
    ['one with identity rows', keeping(byNode.A, ([i, j]) => i === j || !isSupport(i)), /blocks of 3\./],
    [
      'one in mixed units',
      mapValues(byNode.A, (value, i, j) => value * (1 + (i % 5)) * (1 + (j % 5))),
      /blocks of 3\./,
    ],
  ])('are found in %s', async (_name, A, note) => {
    expect(await described(A)).toMatchObject({ blockSize: 3, notes: expect.stringMatching(note) });
  });

  test.each([
    ['a band', stencil([360], 2, ([d]) => [6, -4, 1][d])],
    ['a wide stencil', stencil([24, 24], 2, ([u, v]) => [6, -4, 1][u] * [6, -4, 1][v])],
    ['flat elements', stencil([24, 24], 1, flatElements)],
    ['a grid two points thick', stencil([2, 15, 16], 1, flatElements)],
    ['a grid three points thick', stencil([12, 12, 3], 1, flatElements)],
  ])('are not found in %s', async (_name, A) => {
    expect((await described(A)).notes).not.toMatch(/blocks/);
  });

  test('are not sought for a named preconditioner, or where rows have owners', async () => {
    const partitions = Array.from({ length: byNode.A.rows }, (_, i) => i % 2);
    for (const options of [{ preconditioner: 'amg' }, { partitions }])
      expect((await described(byNode.A, options)).blockSize).toBe(1);
  });
});

describe('row scaling', () => {
  const scaled = withScaledRows(poisson2d(20), 2);

  test('is not taken for convection', async () => {
    const upwind = mapValues(poisson2d(40).A, (value, i, j) =>
      i === j ? 1.5 * value : j === i - 1 ? 3 * value : value,
    );
    const penalised = mapValues(upwind, (value, i, j) => (i + j === 0 ? 1e30 : value));
    for (const A of [upwind, penalised, convdiff2d(20).A]) expect((await described(A)).method).toBe('fgmres');
  });

  test('comes and goes with the values', async () => {
    const { A, b } = scaled;
    const skewed = mapValues(A, (value, i, j) => (j === i + 1 && i % 3 === 0 ? value / 2 : value));
    using solver = await createSolver(A, { backend });
    for (const [matrix, method] of [
      [skewed, 'fgmres'],
      [withScaledRows(scaled, 1, 7).A, 'cg'],
      [A, 'cg'],
    ] as const) {
      await solver.update(matrix);
      for (const result of await solver.solveMany([b, b])) {
        expectSolved(result, matrix, b);
        expect(result.stats.method).toBe(method);
      }
    }
  });
});

test.each([
  ['blocks', byNode.A],
  ['a numbering by component', byComponent.A],
  ['scaled rows', withScaledRows(byNode, 1).A],
  ['both', withScaledRows(byComponent, 1).A],
])("with %s, hierarchy() has the caller's matrix, and R A P below it", async (_name, A) => {
  using solver = await createSolver(A, { backend });
  const [{ matrix, prolongation, restriction, aggregates }, coarse] = solver.hierarchy().levels;
  const [x, y] = [randomVector(A.rows, 1), randomVector(coarse.matrix.rows, 2)];
  expect(relativeError(sparseTimes(matrix, x), sparseTimes(A, x))).toBeLessThan(1e-14);
  const galerkin = sparseTimes(restriction, sparseTimes(A, sparseTimes(prolongation, y)));
  expect(relativeError(galerkin, sparseTimes(coarse.matrix, y))).toBeLessThan(1e-10);
  expect(aggregates?.length).toBe(matrix.rows / matrix.blockSize);
});

/** A solid's rigid-body modes, with each unknown in its `place`. */
function modesOf(coordinates, place) {
  const turn = (p, q) =>
    coordinates.map((_, i) => (i % 3 === p ? coordinates[i - p + q] : i % 3 === q ? -coordinates[i - q + p] : 0));
  const shift = (p) => coordinates.map((_, i) => Number(i % 3 === p));
  return [shift(0), shift(1), shift(2), turn(0, 1), turn(0, 2), turn(1, 2)].map((v) => moved(v, place));
}

describe('hints on a solid with multipliers, numbered by component', () => {
  const { A: solid, coordinates } = elasticity3d(7);
  const n = solid.rows;
  const place = (i) => (i % 3) * (n / 3) + Math.floor(i / 3);
  const supports = upTo(40).flatMap((k) => [
    [n + k, place(k), 1],
    [place(k), n + k, 1],
  ]);
  const A = fromEntries(n + 40, [...entriesOf(solid).map(([i, j, value]) => [place(i), place(j), value]), ...supports]);
  const b = randomVector(A.rows, 1);
  const modes = modesOf(coordinates, place);

  test.each([
    ['coordinates', { coordinates }],
    ['vectors that leave the constraints out', { nearNullspace: modes }],
    ['whole vectors', { nearNullspace: modes.map((v) => [...v, ...new Float64Array(40)]) }],
  ])("%s reach schur's primary block", async (_name, hints) => {
    const preconditioner = { type: 'schur', primary: { type: 'amg', coordinates } };
    const own = await solve(A, b, { backend, preconditioner });
    const hinted = await solve(A, b, { backend, ...hints });
    expectSolved(hinted, A, b);
    expect(Math.abs(hinted.iterations - own.iterations)).toBeLessThanOrEqual(1);
    expect((await described(A, hints)).notes).not.toMatch(/no effect/);
  });

  test.each([{ coordinates: coordinates.subarray(3) }, { coordinates, preconditioner: 'direct' }])(
    'get a note where they cannot be used (%#)',
    async (options) => expect((await described(A, options)).notes).toMatch(/Option coordinates has no effect/),
  );
});

describe('hints', () => {
  test("nearNullspace is in the caller's numbering", async () => {
    const { A, b, place } = byComponent;
    const given = await solve(A, b, { backend, nearNullspace: modesOf(coordinates, place) });
    const placed = await solve(A, b, { backend, coordinates });
    expect(Math.abs(given.iterations - placed.iterations)).toBeLessThanOrEqual(1);
  });

  test('reach a named amg that has none of its own', async () => {
    const { A, b } = elasticity3d(3);
    const hinted = await solve(A, b, { backend, preconditioner: 'amg', coordinates });
    const own = await solve(A, b, { backend, preconditioner: { type: 'amg', coordinates } });
    expect(hinted.history).toEqual(own.history);
  });

  test.each([
    ['a scalar problem', poisson2d(9).A, { coordinates: new Float64Array(162) }],
    ['another preconditioner', elasticity3d(3).A, { coordinates, preconditioner: 'ilu' }],
    ['amg with no blocks', withoutBlocks(elasticity3d(3).A), { coordinates, preconditioner: 'amg' }],
  ])('get a note with %s', async (_name, A, options) => {
    expect((await described(A, options)).notes).toMatch(/Option coordinates has no effect/);
  });

  test.each([
    [{ coordinates: coordinates.subarray(3) }, /length 573, but a solid with 576 unknowns needs 576/],
    [{ coordinates: coordinates.map(() => Number.NaN) }, /coordinates/],
    [{ nearNullspace: [[1, 2]] }, /nearNullspace\[0\] has length 2/],
    [{ nearNullspace: [coordinates], coordinates }, /not both/],
  ])('are refused if they cannot be right (%#)', (hints, message) =>
    expectRefusal(createSolver(byNode.A, { backend, ...hints }), 'invalid-option', message),
  );
});
