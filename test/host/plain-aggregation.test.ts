import { describe, expect, test } from 'vitest';
import { aniso2d, convdiff2d, elasticity3d, jump3d, poisson2d, poisson3d } from '../../src/gallery/index.js';
import { createSolver, type SparseMatrix } from '../../src/index.js';
import { toBlocks, toScalar } from '../../src/matrix/blocks.js';
import { type Csr, csr, toDense, transpose } from '../../src/matrix/csr.js';
import { type Aggregates, type Fine, NONE, type Transfer } from '../../src/preconditioners/amg/coarsening.js';
import { readCoarsening } from '../../src/preconditioners/amg/coarsenings.js';
import { type AggregationOptions, settingsOf } from '../../src/preconditioners/amg/plain/options.js';
import { plainAggregation } from '../../src/preconditioners/amg/plain/plain-aggregation.js';
import { randomIntegers } from './matrices.js';

type Options = Omit<AggregationOptions, 'type'>;
type Entry = [row: number, column: number, value: number];

const read = (options: object) => readCoarsening({ type: 'aggregation', ...options }, 'c') as AggregationOptions;

function coarsen(A: Csr, options: Options = {}, more: Partial<Fine> = {}): Aggregates & Transfer {
  const fine = { A, depth: 0, definite: true, ...more };
  const structure = plainAggregation.analyse(fine, read(options));
  return { ...structure.aggregates, ...plainAggregation.transfer(fine, structure, read(options)) };
}

const labels = (A: Csr, options?: Options, more?: Partial<Fine>): number[] => [...coarsen(A, options, more).of];

function scalar({ A }: { A: SparseMatrix }): Csr {
  const arrays = A.toCsr();
  return csr(arrays, arrays.values);
}

/** Of several entries in one place, the last counts. */
function matrix(rows: number, entries: Entry[]): Csr {
  const sorted = [...new Map(entries.map(([i, j, value]) => [i * rows + j, value]))].sort(([p], [q]) => p - q);
  const rowPtr = new Int32Array(rows + 1);
  for (const [place] of sorted) rowPtr[Math.floor(place / rows) + 1]++;
  for (let i = 0; i < rows; i++) rowPtr[i + 1] += rowPtr[i];
  const colIdx = Int32Array.from(sorted, ([place]) => place % rows);
  return csr(
    { rows, cols: rows, rowPtr, colIdx },
    Float64Array.from(sorted, ([, value]) => value),
  );
}

const edge = (i: number, j: number, value: number): Entry[] => [
  [i, j, value],
  [j, i, value],
];

/** A path with these off-diagonal entries, and 4 on the diagonal. */
const pathEntries = (couplings: number[]): Entry[] => [
  [0, 0, 4],
  ...couplings.flatMap((value, i): Entry[] => [...edge(i, i + 1, value), [i + 1, i + 1, 4]]),
];
const path = (couplings: number[], ...changes: Entry[]): Csr =>
  matrix(couplings.length + 1, [...pathEntries(couplings), ...changes]);

/** An unsymmetric pattern with entries of both signs, some zero or missing diagonals and some identity rows. */
function irregular(rows: number, seed: number): Csr {
  const random = randomIntegers(seed);
  const entries: Entry[] = [];
  const identity = (i: number): boolean => i % 11 === 3;
  for (let i = 0; i < rows; i++) {
    for (let e = 0; e < 4; e++) {
      const both = edge(i, (i + 1 + random(12)) % rows, 1 - random(8));
      entries.push(...both.filter(([row]) => !identity(row) && random(8) > 0));
    }
    if (identity(i) || random(20) > 0) entries.push([i, i, random(20)]);
  }
  return matrix(rows, entries);
}

const neighbours = (A: Csr, i: number): number[] => [...A.colIdx.subarray(A.rowPtr[i], A.rowPtr[i + 1])];

function membersOf({ count, of }: Aggregates): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  for (const [i, aggregate] of of.entries()) if (aggregate !== NONE) members[aggregate].push(i);
  return members;
}

/** By Floyd and Warshall; infinite if the members are not connected. */
function diameter(A: Csr, members: number[]): number {
  const joined = (i: number, j: number): boolean => neighbours(A, i).includes(j) || neighbours(A, j).includes(i);
  const d = members.map((i) => members.map((j) => (i === j ? 0 : joined(i, j) ? 1 : Number.POSITIVE_INFINITY)));
  for (const k of d.keys()) for (const row of d) for (const j of d.keys()) row[j] = Math.min(row[j], row[k] + d[k][j]);
  return Math.max(...d.flat());
}

describe('strength', () => {
  test('alpha is the share of the largest coupling above which an edge is strong', () => {
    const A = path([-1, -0.5, -1]);
    const far = { maxDistance: 3 };
    expect(labels(A, { ...far, alpha: 0.26 })).toEqual([0, 0, 1, 1]);
    expect(labels(A, { ...far, alpha: 0.24 })).toEqual([0, 0, 0, 0]);
    expect(labels(A, { ...far, criterion: 'unsymmetric', alpha: 0.51 })).toEqual([0, 0, 1, 1]);
    expect(labels(A, { ...far, criterion: 'unsymmetric', alpha: 0.5 })).toEqual([0, 0, 0, 0]);
  });

  test('only the unsymmetric criterion follows an entry that has no mirror', () => {
    const A = matrix(
      4,
      [0, 1, 2, 3].flatMap((i): Entry[] => [
        [i, i, 2],
        [i, i < 2 ? i + 2 : i ^ 1, -1],
      ]),
    );
    expect(labels(A, { skipIsolated: true })).toEqual([NONE, NONE, 0, 0]);
    expect(labels(A, { criterion: 'unsymmetric', maxDistance: 3 })).toEqual([0, 0, 0, 0]);
  });

  test('a two-way edge is preferred to a one-way edge', () => {
    const A = matrix(3, [[0, 0, 2], [1, 1, 2], [2, 2, 2], [0, 1, -1], [1, 2, -1], ...edge(0, 2, -1)]);
    expect(labels(A, { criterion: 'unsymmetric', maxAggregateSize: 2 })).toEqual([0, 1, 0]);
  });

  test.each(['first-diagonal', 'row-sum', 'frobenius', 'one'] as const)('a positive entry is weak by %s', (norm) => {
    expect(labels(path([-1, 2, -1]), { norm })).toEqual([0, 0, 1, 1]);
  });

  test.each([
    ['first-diagonal', 1],
    [{ diagonal: 1 }, 2],
    ['row-sum', 3],
    ['frobenius', 4],
  ] as const)('the norm %j picks its own neighbour', (norm, partner) => {
    const blocks = [
      [0, 0, 0, 0],
      [-5, 0, 0, 0],
      [0, 0, 0, -5],
      [-4, -4, 0, 0],
      [0, 6, 6, 0],
    ];
    const entries: Entry[] = Array.from({ length: 10 }, (_, i) => [i, i, 20]);
    for (let j = 1; j < 5; j++)
      entries.push(
        ...blocks[j].flatMap((value, e) => {
          const [r, c] = [e >> 1, e & 1];
          return [
            [r, 2 * j + c, value],
            [2 * j + r, c, value],
          ] as Entry[];
        }),
      );
    const of = labels(toBlocks(matrix(10, entries), 2), { norm, alpha: 0.95, maxAggregateSize: 2 });
    expect(of.lastIndexOf(of[0])).toBe(partner);
  });

  test("the norm 'one' sees only the pattern", () => {
    const [weak, even] = [scalar(aniso2d(8)), scalar(poisson2d(8))];
    expect(labels(weak)).not.toEqual(labels(even));
    expect(labels(weak, { norm: 'one' })).toEqual(labels(even));
    expect(labels(toBlocks(weak, 2), { norm: 'one' })).toEqual(labels(toBlocks(even, 2), { norm: 'one' }));
  });

  test.each(['symmetric', 'unsymmetric'] as const)('sign and scale do not matter to the %s criterion', (criterion) => {
    for (const A of [irregular(300, 1), toBlocks(irregular(300, 2), 3), scalar(convdiff2d(12))]) {
      for (const factor of [-1, 2 ** 600, -(2 ** -600)]) {
        const scaled = csr(
          A,
          A.values.map((value) => factor * value),
          A.blockRows,
        );
        expect(labels(scaled, { criterion })).toEqual(labels(A, { criterion }));
      }
    }
  });
});

describe('isolated and Dirichlet vertices', () => {
  const loose = path([-1, -1e-3, -1e-3]);

  test('beta says who is isolated', () => {
    expect(coarsen(loose).isolated).toBe(2);
    expect(coarsen(loose, { beta: 1e-8 }).isolated).toBe(0);
    expect(coarsen(loose, { criterion: 'unsymmetric', beta: 2.4e-4 }).isolated).toBe(0);
    expect(coarsen(loose, { criterion: 'unsymmetric', beta: 2.6e-4 }).isolated).toBe(2);
  });

  test('isolated vertices join each other, or are skipped', () => {
    expect(labels(loose)).toEqual([0, 0, 1, 1]);
    expect(labels(loose, { skipIsolated: true })).toEqual([0, 0, NONE, NONE]);
  });

  test('identity and penalty rows are left off the first coarse level only', () => {
    const A = path([-1, -1, -1], [0, 1, 0], [3, 3, 1e30]);
    expect(labels(A)).toEqual([NONE, 0, 0, NONE]);
    expect(labels(A, {}, { depth: 1 })).toEqual([0, 1, 1, 2]);
  });

  test('an unknown that is pinned inside a free block gets no entry', () => {
    const { P, of } = coarsen(toBlocks(path([-1, -1, -1, -1, -1], [3, 3, 1e30]), 2), { norm: 'row-sum' });
    expect(of).not.toContain(NONE);
    expect([0, 1, 2, 3, 4, 5].map((row) => neighbours(P, row).length)).toEqual([1, 1, 1, 0, 1, 1]);
  });
});

describe('growth', () => {
  test('the defaults tile a square grid with 2 x 2 squares on every level', () => {
    for (let m = 32, A = scalar(poisson2d(m)); m > 2; m /= 2) {
      const { of, coarse } = coarsen(A);
      expect(of).toEqual(of.map((_, i) => ((i % m) >> 1) + (Math.floor(i / m) >> 1) * (m / 2)));
      A = coarse;
    }
  });

  test('the presets give cubes, and lines along strong couplings', () => {
    const cubes = membersOf(coarsen(scalar(poisson3d(6)), { preset: { dimension: 3 } }));
    expect(cubes.map((cube) => cube.map((i) => i - cube[0]))).toEqual(Array(27).fill([0, 1, 6, 7, 36, 37, 42, 43]));
    const firstLine = (anisotropic: boolean): number[] =>
      membersOf(coarsen(scalar(aniso2d(16)), { preset: { dimension: 3, anisotropic } }))[0];
    expect(firstLine(false)).toEqual([0, 1, 2, 3, 4]);
    expect(firstLine(true)).toEqual([0, 1, 2, 3, 4, 5, 6]);
  });

  test('explicit options win over a preset', () => {
    const limits = (options: Options): number[] => {
      const { minAggregateSize, maxAggregateSize, maxDistance } = settingsOf(read(options));
      return [minAggregateSize, maxAggregateSize, maxDistance];
    };
    const preset = { dimension: 2, diameter: 3 };
    expect(limits({ preset })).toEqual([9, 13, 6]);
    expect(limits({ preset, maxDistance: 2, minAggregateSize: 5 })).toEqual([5, 13, 2]);
    expect(limits({ preset, maxAggregateSize: 4 })).toEqual([4, 4, 6]);
    expect(limits({ preset, minAggregateSize: 20 })).toEqual([20, 20, 6]);
  });

  test('an aggregate grows to the least size, and is rounded off up to the greatest', () => {
    const A = path(Array(6).fill(-1));
    expect(labels(A, { minAggregateSize: 3, maxAggregateSize: 3, maxDistance: 9 })).toEqual([0, 0, 0, 1, 1, 1, 2]);
    expect(labels(A, { minAggregateSize: 3, maxAggregateSize: 4, maxDistance: 9 })).toEqual([0, 0, 0, 1, 1, 1, 1]);
  });

  test('a vertex left on its own joins a neighbour', () => {
    const A = matrix(4, [...pathEntries([-1, -1]), [3, 3, 4], ...edge(1, 3, -1), ...edge(2, 3, -0.01)]);
    expect(labels(A, { minAggregateSize: 1, maxAggregateSize: 4 })).toEqual([0, 0, 0, 0]);
  });

  test.each([
    [2, 3, 1],
    [4, 6, 2],
    [8, 12, 3],
    [20, 30, 4],
  ])('sizes %i to %i and distance %i are kept', (minAggregateSize, maxAggregateSize, maxDistance) => {
    for (const A of [irregular(400, 3), scalar(jump3d(9)), scalar(poisson2d(15))]) {
      for (const members of membersOf(coarsen(A, { minAggregateSize, maxAggregateSize, maxDistance }))) {
        expect(members.length).toBeGreaterThan(0);
        expect(members.length).toBeLessThanOrEqual(maxAggregateSize);
        expect(diameter(A, members)).toBeLessThanOrEqual(maxDistance);
      }
    }
  });

  test('maxConnectivity stops an aggregate from growing along others', () => {
    const A = scalar(aniso2d(12));
    // The first line of the grid is cut into pairs, and the second would run along all six.
    for (let k = 0; k < A.rowPtr[12]; k++) {
      const j = A.colIdx[k];
      if (j < 12 && A.values[k] === -1 && j >> 1 !== A.rowPtr.findLastIndex((start) => start <= k) >> 1)
        A.values[k] = 0;
    }
    const along = (maxConnectivity: number): number =>
      membersOf(coarsen(A, { minAggregateSize: 12, maxDistance: 12, maxConnectivity }))[6].length;
    expect([1, 2, 3, 15].map(along)).toEqual([2, 4, 6, 12]);
  });

  test('no aggregate spans two owners', () => {
    const random = randomIntegers(4);
    for (const A of [scalar(poisson2d(20)), irregular(400, 5)]) {
      const owner = Int32Array.from({ length: A.rows }, () => random(2));
      const aggregates = coarsen(A, {}, { owner });
      expect(aggregates.count).toBeLessThan(0.8 * A.rows);
      for (const members of membersOf(aggregates)) expect(new Set(members.map((i) => owner[i])).size).toBe(1);
    }
  });

  test('a hub with 100,000 neighbours stays alone, and the rest coarsens', () => {
    const n = 100_000;
    const spokes = Array.from({ length: n }, (_, i) => edge(i, n, -1)).flat();
    const A = matrix(n + 1, [...pathEntries(Array(n - 1).fill(-1)), ...spokes, [n, n, n]]);
    for (const criterion of ['symmetric', 'unsymmetric'] as const) {
      const { of, count } = coarsen(A, { criterion, maxDistance: 3 });
      expect([count, of.indexOf(of[n])]).toEqual([n / 4 + 1, n]);
    }
  });
});

describe('transfer', () => {
  test.each([
    ['a scalar matrix', irregular(90, 6)],
    ['blocks with pinned unknowns', toBlocks(irregular(90, 7), 3)],
    ['elasticity', toBlocks(scalar(elasticity3d(2)), 3)],
  ])('the coarse matrix of %s is R A P', (_, A) => {
    const { P, R, coarse } = coarsen(A, { norm: 'frobenius' });
    expect(R).toEqual(transpose(P));
    expect([P.blockRows, coarse.blockRows, ...new Set(P.values)]).toEqual([1, A.blockRows, 1]);
    const [a, p, n, m] = [toDense(toScalar(A)), toDense(P), P.rows, P.cols];
    for (const [e, value] of toDense(toScalar(coarse)).entries()) {
      let sum = 0;
      for (let i = 0; i < n; i++) {
        if (p[i * m + Math.floor(e / m)]) for (let j = 0; j < n; j++) sum += a[i * n + j] * p[j * m + (e % m)];
      }
      expect(value).toBeCloseTo(sum, 10);
    }
    for (let i = 0; i < coarse.rows; i++) {
      expect(neighbours(coarse, i)).toEqual([...new Set(neighbours(coarse, i))].sort((j, k) => j - k));
    }
  });

  test('damping the prolongation saves iterations', async () => {
    const { A, b } = poisson2d(64);
    const iterations = async (options: Options): Promise<number> => {
      const solver = await createSolver(A, {
        backend: 'cpu',
        preconditioner: {
          type: 'amg',
          coarsening: { type: 'aggregation', ...options },
          smoother: { type: 'ssor', ordering: 'natural' },
          coarsenTarget: 20,
        },
      });
      const result = await solver.solve(b, { rtol: 1e-8 });
      solver.destroy();
      expect(result.converged).toBe(true);
      return result.iterations;
    };
    expect(await iterations({})).toBeLessThan(0.8 * (await iterations({ prolongationDamping: 1 })));
  });
});

test.each([
  [{ minAggregateSize: 5, maxAggregateSize: 4 }, {}, /at most maxAggregateSize/],
  [{ norm: { diagonal: 1 } }, {}, /below the block size 1/],
  [{ norm: {} }, {}, /norm.diagonal is missing/],
  [{ norm: 'rowsum' }, {}, /Did you mean 'row-sum'/],
  [{ preset: { diameter: 2 } }, {}, /preset.dimension is missing/],
  [{}, { nearNullspace: { count: 1, values: Float64Array.of(1, 1) } }, /smoothed-aggregation/],
])('%j on %j is refused', (options, more, message) => {
  expect(() => coarsen(path([-1]), options as Options, more)).toThrow(
    expect.objectContaining({ code: 'invalid-option', message: expect.stringMatching(message) }),
  );
});
