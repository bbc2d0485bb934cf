import { describe, expect, onTestFinished, test } from 'vitest';
import { analyse, type Symbolic } from '../../src/factorisation/symbolic.js';
import { poisson2d, poisson3d } from '../../src/gallery/index.js';
import { adjacency } from '../../src/graph/adjacency.js';
import { indistinguishable } from '../../src/graph/compression.js';
import { eliminationTree } from '../../src/graph/elimination-tree.js';
import { fillOrdering } from '../../src/graph/fill-ordering.js';
import { minimumDegree } from '../../src/graph/minimum-degree.js';
import { nestedDissection } from '../../src/graph/nested-dissection.js';
import type { Pattern } from '../../src/matrix/csr.js';
import { placesIn } from '../../src/matrix/permute.js';
import { within } from '../../src/wasm/scope.js';
import { Holding, Workspace } from '../../src/wasm/workspace.js';
import { ascending, columnsOf } from '../support/graphs.js';
import { randomIntegers } from '../support/random.js';
import { upTo } from '../support/systems.js';
import { useThreads } from '../support/threads.js';

function fromEdges(n: number, edges: number[][]): Pattern {
  const lists = upTo(n).map(() => new Set<number>());
  for (const [i, j] of edges) lists[i].add(j);
  const rowPtr = new Int32Array(n + 1);
  for (let i = 0; i < n; i++) rowPtr[i + 1] = rowPtr[i] + lists[i].size;
  return { rows: n, cols: n, rowPtr, colIdx: Int32Array.from(lists.flatMap((list) => ascending([...list]))) };
}

const edgesOf = (A: Pattern): number[][] => upTo(A.rows).flatMap((i) => [...columnsOf(A, i)].map((j) => [i, j]));
const graphOf = (A: Pattern) => ({ edges: adjacency(A), weights: new Int32Array(A.rows).fill(1) });

/** Each row becomes `size` rows, with dense blocks for its entries and its diagonal. */
function inBlocks(A: Pattern, size: number): Pattern {
  const blocks = [...edgesOf(A), ...upTo(A.rows).map((i) => [i, i])];
  const entriesOf = ([i, j]: number[]) =>
    upTo(size * size).map((k) => [i * size + Math.floor(k / size), j * size + (k % size)]);
  return fromEdges(A.rows * size, blocks.flatMap(entriesOf));
}

/** Unsymmetric, with empty rows. Edges reach at most a random distance, so the graphs run from chains to tangles. */
function randomGraph(seed: number, most: number): Pattern {
  const random = randomIntegers(seed);
  const n = 1 + random(most);
  const reach = 1 + random(seed % 2 ? n : 20);
  const starts = upTo(random(4 * n)).map(() => random(n));
  return fromEdges(
    n,
    starts.map((i) => [i, (i + random(reach + 1)) % n]),
  );
}

/** The rows below the diagonal in each column of L, by elimination on a dense table. */
function denseElimination(A: Pattern, order: Int32Array): number[][] {
  const place = placesIn(order);
  const all = upTo(A.rows);
  const filled = all.map(() => new Uint8Array(A.rows));
  for (const [i, j] of edgesOf(A)) filled[place[i]][place[j]] = filled[place[j]][place[i]] = 1;
  return all.map((k) => {
    const rows = all.filter((i) => i > k && filled[k][i]);
    for (const i of rows) for (const j of rows) filled[i][j] = 1;
    return rows;
  });
}

const sum = (terms: number[]): number => terms.reduce((total, term) => total + term, 0);

function expectStructureOf(A: Pattern, symbolic: Symbolic): void {
  const { order, firstColumn, parent, rowPtr, rows } = symbolic;
  expect(ascending(order)).toEqual(upTo(A.rows));
  expect([firstColumn[0], firstColumn.at(-1)]).toEqual([0, A.rows]);
  const columns = denseElimination(A, order);
  expect(symbolic.nonzeros).toBe(A.rows + sum(columns.map((column) => column.length)));

  const lengths: number[] = [];
  const stack: { parent: number; entries: number }[] = [];
  let peak = 0;
  for (const s of upTo(parent.length)) {
    const [first, end] = [firstColumn[s], firstColumn[s + 1]];
    const below = ascending([...new Set(columns.slice(first, end).flat())].filter((i) => i >= end));
    expect([...rows.subarray(rowPtr[s], rowPtr[s + 1])]).toEqual(below);
    expect(parent[s]).toBe(below.length > 0 ? firstColumn.findLastIndex((column) => column <= below[0]) : -1);
    for (let j = first; j < end; j++) lengths.push(end - j + below.length);
    const update = { parent: parent[s], entries: (below.length * (below.length + 1)) / 2 };
    peak = Math.max(peak, sum(lengths) + sum([...stack, update].map(({ entries }) => entries)));
    while (stack.at(-1)?.parent === s) stack.pop();
    if (parent[s] >= 0) stack.push(update);
  }
  // Only in a postorder does each supernode find all its children on top.
  expect(stack).toEqual([]);
  expect(symbolic).toMatchObject({
    entries: sum(lengths),
    flops: sum(lengths.map((length) => length ** 2)),
    largestFront: Math.max(0, ...lengths),
    peakBytes: 8 * peak,
  });
}

describe.each(upTo(30).map((k) => k + 1))('on random graph %i', (seed) => {
  const A = randomGraph(seed, 70);

  test('the supernodes and their costs are those of a dense elimination', () => {
    expectStructureOf(A, analyse(A));
  });

  test('blocks are found in a scalar pattern', () => {
    const scalar = inBlocks(A, 3);
    expect(indistinguishable(adjacency(scalar)).start.length - 1).toBeLessThanOrEqual(A.rows);
    expectStructureOf(scalar, analyse(scalar));
  });

  test('followers come directly after their leader, in its supernode', () => {
    const random = randomIntegers(seed);
    const follows = new Int32Array(A.rows).fill(-1);
    for (let i = 0; i < A.rows; i += 3) {
      const leader = random(A.rows);
      if (leader % 3 > 0) follows[i] = leader;
    }
    const symbolic = analyse(A, { follows });
    const { order, firstColumn } = symbolic;
    for (const k of upTo(A.rows).filter((k) => follows[order[k]] >= 0)) {
      expect([order[k - 1], follows[order[k - 1]]]).toContain(follows[order[k]]);
      expect(firstColumn).not.toContain(k);
    }
    // A leader and its followers are analysed as if they had the same neighbours.
    const leaderOf = (i: number) => (follows[i] < 0 ? i : follows[i]);
    const groups = upTo(A.rows).map((i) => upTo(A.rows).filter((j) => leaderOf(j) === leaderOf(i)));
    const edges = [...edgesOf(A), ...upTo(A.rows).map((i) => [i, i])];
    const tied = edges.flatMap(([i, j]) => groups[i].flatMap((p) => groups[j].map((q) => [p, q])));
    expectStructureOf(fromEdges(A.rows, tied), symbolic);
  });

  test('the counts of a dissection are those of a dense elimination', () => {
    const large = randomGraph(seed, 700);
    const graph = graphOf(large);
    const given = nestedDissection(graph);
    expect(ascending(given)).toEqual(upTo(large.rows));
    const { order, parent, below, entries } = eliminationTree(graph, given);
    const columns = denseElimination(large, order);
    expect([...below]).toEqual(columns.map((column) => column.length));
    expect([...parent]).toEqual(columns.map((column) => column[0] ?? -1));
    expect(entries).toBe(large.rows + denseElimination(large, given).flat().length);
  });
});

describe('graphs that need not fill in', () => {
  const n = 3000;
  const random = randomIntegers(1);
  const joined = (count: number, to: (i: number) => number) =>
    fromEdges(
      n,
      upTo(count).map((i) => [i + 1, to(i)]),
    );
  const SHAPES = {
    'no rows': fromEdges(0, []),
    'empty rows': fromEdges(n, []),
    'a path': joined(n - 1, (i) => i),
    'a star': joined(n - 1, () => 0),
    'a star of stars': joined(n - 1, (i) => Math.floor(i / 200)),
    'a tree among empty rows': joined(n / 2, (i) => random(i + 1)),
    'separate cliques': inBlocks(fromEdges(2, []), 150),
  };

  test.each(Object.entries(SHAPES))('%s', (_, A) => {
    const graph = graphOf(A);
    const least = A.rows + graph.edges.colIdx.length / 2;
    const { nonzeros, entries } = analyse(A);
    expect(nonzeros).toBe(least);
    expect(entries).toBeLessThanOrEqual(4 * least);
    const dissected = nestedDissection(graph);
    expect(ascending(dissected)).toEqual(upTo(A.rows));
    expect(eliminationTree(graph, dissected).entries).toBeLessThanOrEqual(1.5 * least);
  });
});

test('a dense row goes last, and costs only its own entries', () => {
  const grid = poisson2d(30).A.entries;
  const bordered = fromEdges(901, [...edgesOf(grid), ...upTo(900).map((i) => [900, i])]);
  const { order, nonzeros } = analyse(bordered);
  expect(order.at(-1)).toBe(900);
  expect(nonzeros).toBe(analyse(grid).nonzeros + 901);
});

test('many hubs that are not quite dense cost no more than dense rows would', () => {
  const [grid, hubs, random] = [poisson2d(200).A.entries, 40, randomIntegers(1)];
  const spokes = upTo(1900 * hubs).map((k) => [grid.rows + (k % hubs), random(grid.rows)]);
  const { nonzeros } = analyse(fromEdges(grid.rows + hubs, [...edgesOf(grid), ...spokes]));
  expect(nonzeros).toBeLessThan(analyse(grid).nonzeros + hubs * grid.rows);
});

test('a square grid fills in less than under the dissection by straight lines', () => {
  const graph = graphOf(poisson2d(127).A.entries);
  const byLines = (rows: number[][]): number[] => {
    if (rows.length === 0 || rows[0].length === 0) return [];
    const columns = upTo(rows[0].length).map((j) => rows.map((row) => row[j]));
    const middle = columns.length >> 1;
    return [...byLines(columns.slice(0, middle)), ...byLines(columns.slice(middle + 1)), ...columns[middle]];
  };
  const cells = upTo(127).map((i) => upTo(127).map((j) => 127 * i + j));
  const { entries } = eliminationTree(graph, Int32Array.from(byLines(cells)));
  expect(eliminationTree(graph, minimumDegree(graph)).entries).toBeLessThan(entries);
  expect(eliminationTree(graph, nestedDissection(graph)).entries).toBeLessThan(0.8 * entries);
});

test('dissection is chosen for a solid, where it repays its time, and not for a small surface', () => {
  const [solid, surface] = [poisson3d(32), poisson2d(60)].map(({ A }) => graphOf(A.entries));
  expect(fillOrdering(solid).flops).toBeLessThan(0.6 * eliminationTree(solid, minimumDegree(solid)).flops);
  expect(fillOrdering(surface)).toEqual(eliminationTree(surface, minimumDegree(surface)));
});

test('a budget refuses more work than it allows, and as a last resort allows more to a pattern without symmetry', () => {
  const A = poisson3d(10).A.entries;
  const { flops } = fillOrdering(graphOf(A));
  expect(analyse(A, { limits: { flops } })).toEqual(analyse(A));
  expect(() => analyse(A, { limits: { flops: flops / 2 } })).toThrow(/operations, too many for a fallback/);
  const oneWay = fromEdges(
    A.rows,
    edgesOf(A).filter(([i, j]) => i <= j),
  );
  expect(() => analyse(oneWay, { limits: { flops: flops / 50 } })).toThrow(/too many/);
  expect(analyse(oneWay, { limits: { flops: flops / 50, isLastResort: true } })).toEqual(analyse(A));
  expect(() => analyse(A, { limits: { flops, entries: A.colIdx.length } })).toThrow(/too many/);
});

test('no dissection is tried that has no hope of meeting the budget', () => {
  const solid = graphOf(poisson3d(30).A.entries);
  expect(fillOrdering(solid, 1).flops).toBe(eliminationTree(solid, minimumDegree(solid)).flops);
});

test('a dissection is the same on any number of threads', () => {
  useThreads();
  const holding = new Holding(new Workspace({ threads: 3 }));
  onTestFinished(() => holding.release());
  holding.workspace.wakeThreads();
  const graph = graphOf(poisson3d(30).A.entries);
  const alone = nestedDissection(graph);
  expect(within(holding, () => nestedDissection(graph).slice())).toEqual(alone);
});
