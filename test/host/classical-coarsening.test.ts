import { describe, expect, test } from 'vitest';
import { aniso2d, convdiff2d, jump3d, neumann2d, poisson2d, poisson3d } from '../../src/gallery/index.js';
import { createSolver, SparseMatrix, solve } from '../../src/index.js';
import { toBlocks, toScalar } from '../../src/matrix/blocks.js';
import { type Csr, csr, fromDense, range, toDense, transpose } from '../../src/matrix/csr.js';
import { galerkin } from '../../src/matrix/galerkin.js';
import { multiplyVector } from '../../src/matrix/multiply.js';
import { scaled } from '../../src/matrix/vectors.js';
import {
  type ClassicalOptions,
  type ClassicalStructure,
  type ClassicalTransfer,
  classical,
} from '../../src/preconditioners/amg/classical/classical.js';
import { type Fine, NONE } from '../../src/preconditioners/amg/coarsening.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { columnsOf } from '../support/graphs.js';
import { randomIntegers } from '../support/random.js';

type Options = Omit<ClassicalOptions, 'type'>;
type Edge = [from: number, to: number, coupling: number];

const level = (A: Csr): Fine => ({ A, depth: 0, definite: false });

function coarsen(A: Csr, options: Options = {}, more: Partial<Fine> = {}): ClassicalStructure & ClassicalTransfer {
  const fine = { ...level(A), ...more };
  const structure = classical.analyse(fine, { type: 'classical', ...options });
  return { ...structure, ...classical.transfer(fine, structure, { type: 'classical', ...options }) };
}

const update = (structure: ClassicalStructure, A: Csr): Csr =>
  classical.transfer(level(A), structure, { type: 'classical' }).P;

/** The Laplacian of a directed graph, whose rows sum to `shift`. */
function laplacian(rows: number, edges: Edge[], shift: (i: number) => number = () => 0): Csr {
  const points = [...range(rows)];
  return SparseMatrix.fromTriplets({
    rows,
    row: [...edges.flatMap(([i]) => [i, i]), ...points],
    col: [...edges.flatMap((edge) => edge.slice(0, 2)), ...points],
    values: [...edges.flatMap(([, , c]) => [c, -c]), ...points.map(shift)],
  }).entries;
}

const bothWays = (edges: Edge[]): Edge[] =>
  edges.flatMap(([i, j, c]): Edge[] => [
    [i, j, c],
    [j, i, c],
  ]);
const chain = (rows: number): Edge[] => bothWays(Array.from({ length: rows - 1 }, (_, i) => [i, i + 1, 1]));

/** Four edges from each point, with no mirror images. */
function randomEdges(rows: number, seed: number, coupling: (random: number, k: number) => number): Edge[] {
  const random = randomIntegers(seed);
  return Array.from({ length: 4 * rows }, (_, e) => {
    const i = e >> 2;
    return [i, (i + 1 + random(12)) % rows, coupling(random(1000) / 1000, e & 3)];
  });
}

/** An unsymmetric pattern with zero row sums and a positive entry in each row. */
const awkward = (seed: number): Csr =>
  laplacian(
    200,
    randomEdges(200, seed, (r, k) => (k === 0 ? -r : 1 + 9 * r)),
  );

const rowSums = (P: Csr): Float64Array => multiplyVector(P, new Float64Array(P.cols).fill(1));
const total = (terms: number[]): number => terms.reduce((sum, term) => sum + term, 0);

function expectConstantKept(P: Csr): void {
  expect(rowSums(P).findIndex((sum) => !(Math.abs(sum - 1) < 1e-13))).toBe(-1);
}

/** Row i of extended+i interpolation as the paper writes it, for a dense M-matrix, by fine numbers. */
function paperWeights(a: number[][], isCoarse: boolean[], i: number): Map<number, number> {
  const points = [...a.keys()];
  const strong = (p: number): number[] => points.filter((q) => a[p][q] <= 0.25 * Math.min(...a[p]));
  const F = strong(i).filter((k) => !isCoarse[k]);
  const C = [...new Set([i, ...F].flatMap(strong))].filter((j) => isCoarse[j]);
  const through = (j: number): number =>
    total(F.map((k) => (a[i][k] * a[k][j]) / total([...C, i].map((l) => a[k][l]))));
  const weak = points.filter((n) => n !== i && !F.includes(n) && !C.includes(n));
  const diagonal = a[i][i] + total(weak.map((n) => a[i][n])) + through(i);
  return new Map(C.map((j) => [j, -(a[i][j] + through(j)) / diagonal]));
}

describe.each(['hmis', 'pmis'] as const)('classical coarsening by %s', (splitting) => {
  test.each([2, 32])("gives the paper's largest weights, at most %i, scaled to the paper's row sum", (maxWeights) => {
    const n = 80;
    const A = laplacian(n, bothWays(randomEdges(n, 7, (r) => 30 ** r)), (i) => i % 3);
    const { P, splitting: chosen } = coarsen(A, { splitting, maxWeights });
    const { coarse } = chosen;
    const [dense, weights] = [toDense(A), toDense(P)];
    const a = Array.from({ length: n }, (_, i) => [...dense.subarray(i * n, (i + 1) * n)]);
    const isCoarse = [...coarse].map((number) => number !== NONE);
    for (let i = 0; i < n; i++) {
      const all = isCoarse[i] ? [[i, 1]] : [...paperWeights(a, isCoarse, i)].sort(([, v], [, w]) => w - v);
      const kept = all.slice(0, maxWeights).filter(([, w]) => w >= 0.25 * all[0][1]);
      const scale = total(all.map(([, w]) => w)) / total(kept.map(([, w]) => w));
      expect(columnsOf(P, i)).toEqual(kept.map(([j]) => coarse[j]).sort((p, q) => p - q));
      for (const [j, w] of kept) expect(weights[i * P.cols + coarse[j]]).toBeCloseTo(scale * w, 12);
    }
  });

  test('chooses a maximal independent set of a grid', () => {
    const A = poisson2d(15).A.entries;
    const { coarse } = coarsen(A, { splitting }).splitting;
    for (let i = 0; i < A.rows; i++) {
      expect(columnsOf(A, i).some((j) => j !== i && coarse[j] !== NONE)).toBe(coarse[i] === NONE);
    }
  });

  test('keeps the constant on every level of a singular matrix', () => {
    for (let A = neumann2d(24).A.entries; A.rows > 1; ) {
      const { P, R } = coarsen(A, { splitting });
      expectConstantKept(P);
      A = galerkin(R, A, P);
    }
  });

  test.each([1, 2, 3])('keeps the constant despite positive entries and an unsymmetric pattern (seed %i)', (seed) => {
    for (const threshold of [0, 0.25, 1]) expectConstantKept(coarsen(awkward(seed), { splitting, threshold }).P);
  });

  test('treats a negated matrix alike', () => {
    const A = awkward(4);
    expect(coarsen(csr(A, scaled(A.values, -1)), { splitting })).toEqual(coarsen(A, { splitting }));
  });

  test('makes a hub coarse, and the coarse matrix stays sparse', () => {
    const n = 100_000;
    const spokes = bothWays(Array.from({ length: n }, (_, i) => [i, n, i % 100 === 0 ? 1 : 0.01]));
    const A = laplacian(n + 1, [...chain(n), ...spokes]);
    const { P, R, splitting: chosen } = coarsen(A, { splitting });
    const { coarse } = chosen;
    expect(coarse[n]).not.toBe(NONE);
    expectConstantKept(P);
    expect(galerkin(R, A, P).values.length).toBeLessThan(A.values.length);
  });

  test.each([
    ['poisson2d', poisson2d(64), 10],
    ['poisson3d', poisson3d(16), 10],
    ['aniso2d', aniso2d(64), 10],
    ['jump3d', jump3d(16, 1e4), 12],
    ['neumann2d', neumann2d(64), 10],
    ['convdiff2d', convdiff2d(64), 25],
  ])('solves %s in few iterations', async (name, { A, b }, maxIterations) => {
    const preconditioner = { type: 'amg', coarsening: { type: 'classical', splitting } } as const;
    const method = name === 'convdiff2d' ? 'gmres' : 'cg';
    expectSolved(await solve(A, b, { backend: 'cpu', method, preconditioner, maxIterations }), A, b);
  });
});

describe('classical coarsening', () => {
  test('follows only the couplings above the threshold', () => {
    const A = aniso2d(12).A.entries;
    const staysInLine = ({ P, splitting: { coarse } }: ClassicalStructure & ClassicalTransfer): boolean =>
      range(A.rows).every((i) =>
        columnsOf(P, i).every((c) => Math.floor(coarse.indexOf(c) / 12) === Math.floor(i / 12)),
      );
    const [selective, inclusive] = [coarsen(A), coarsen(A, { threshold: 0 })];
    expect(staysInLine(selective)).toBe(true);
    expect(inclusive.splitting.strong.filter(Boolean).length).toBe(A.values.length - A.rows);
    expect(selective.splitting.strong.filter(Boolean).length).toBe(2 * 11 * 12);
  });

  test('leaves Dirichlet, penalty and dominant rows off the coarse level', () => {
    const shifts: Record<number, number> = { 0: 1, 10: 1e30, 20: 50 };
    const A = laplacian(
      30,
      chain(30).filter(([i]) => i !== 0),
      (i) => shifts[i] ?? 0,
    );
    const { P, aggregates } = coarsen(A);
    for (let i = 0; i < A.rows; i++) {
      expect(aggregates.of[i] === NONE).toBe(i in shifts);
      expect(columnsOf(P, i).length === 0).toBe(i in shifts);
    }
    expect(aggregates.isolated).toBe(3);
  });

  test('finds nothing to coarsen where rows have no diagonal or no coupling', () => {
    const { aggregates, P } = coarsen(fromDense(3, Float64Array.of(0, 1, -1, 1, 2, 1, 0, 0, 0)));
    expect([aggregates.count, P.values.length]).toEqual([0, 0]);
  });

  test('assigns each point to its heaviest coarse point within its subdomain', () => {
    const A = awkward(5);
    const owner = range(A.rows).map((i) => (i >> 3) % 3);
    const { P, aggregates, splitting: chosen } = coarsen(A, {}, { owner });
    const { coarse } = chosen;
    const weights = toDense(P);
    for (let i = 0; i < A.rows; i++) {
      const own = columnsOf(P, i).filter((c) => owner[coarse.indexOf(c)] === owner[i]);
      const [heaviest = NONE] = own.sort((p, q) => weights[i * P.cols + q] - weights[i * P.cols + p]);
      expect(aggregates.of[i]).toBe(heaviest);
      if (coarse[i] !== NONE) expect(heaviest).toBe(coarse[i]);
    }
  });

  test('interpolates each unknown of a block from its own kind', () => {
    const kinds = [1, 1.1].map((base) =>
      laplacian(
        20,
        chain(20).map(([i, j]) => [i, j, base ** (i + j)]),
      ),
    );
    const [u, v] = kinds.map(toDense);
    const interleaved = Float64Array.from(range(40 * 40), (e) => {
      const [row, col] = [Math.floor(e / 40), e % 40];
      const at = (row >> 1) * 20 + (col >> 1);
      return row % 2 === col % 2 ? [u, v][row % 2][at] : u[at] / 10;
    });
    const structure = coarsen(toBlocks(fromDense(40, interleaved), 2));
    const expected = kinds.map((kind) => toDense(coarsen(kind).P));
    const { count } = structure.aggregates;
    for (const [e, weight] of toDense(toScalar(structure.P)).entries()) {
      const [row, col] = [Math.floor(e / (2 * count)), e % (2 * count)];
      expect(weight).toBeCloseTo(row % 2 === col % 2 ? expected[row % 2][(row >> 1) * count + (col >> 1)] : 0, 13);
    }
  });

  test('gives, for new values, what a rebuild gives on the same splitting', () => {
    const uneven = laplacian(
      40,
      chain(40).map(([i, j]) => [i, j, 2 + Math.sin(i + j)]),
      () => 0.1,
    );
    const structure = classical.analyse(level(laplacian(40, chain(40))), { type: 'classical' });
    expect(update(structuredClone(structure), uneven)).toEqual(coarsen(uneven).P);
    const A = awkward(6);
    const built = coarsen(A);
    expect(update(built, csr(A, scaled(A.values, 4)))).toEqual(built.P);
  });

  test('keeps R the transpose of P when it reuses the previous transfer', () => {
    const edges = randomEdges(200, 9, (r) => 1 + r);
    const built = coarsen(laplacian(200, edges));
    const next = laplacian(
      200,
      edges.map(([i, j, c]) => [i, j, c * c]),
    );
    const { P, R } = classical.transfer(level(next), built, { type: 'classical' }, built);
    expect(P.values).not.toEqual(built.P.values);
    expect(R).toEqual(transpose(P));
  });

  test('keeps its pattern and the constant when new values turn the strong couplings round', () => {
    const edges = randomEdges(200, 8, (r, k) => (k < 2 ? 1 + r : 0.01));
    const built = coarsen(laplacian(200, edges));
    const P = update(
      built,
      laplacian(
        200,
        edges.map(([i, j, c]) => [i, j, c < 1 ? 5 : -c / 10]),
      ),
    );
    expect(P.colIdx).toEqual(built.P.colIdx);
    expectConstantKept(P);
  });

  test('solves as quickly after an update', async () => {
    const { A, b } = jump3d(16, 10);
    const solver = await createSolver(A, { backend: 'cpu', preconditioner: { type: 'amg', coarsening: 'classical' } });
    const next = jump3d(16, 20).A;
    await solver.update(next);
    expectSolved(await solver.solve(b, { maxIterations: 10 }), next, b);
    solver.destroy();
  });

  test('refuses near-null vectors', async () => {
    const { A, b } = poisson2d(20);
    const preconditioner = { type: 'amg', coarsening: 'classical', nearNullspace: [b] } as const;
    await expectRefusal(solve(A, b, { backend: 'cpu', preconditioner }), 'invalid-option', /smoothed-aggregation/);
  });
});
