import { describe, expect, test } from 'vitest';
import { adjacency } from '../../src/graph/adjacency.js';
import { colour } from '../../src/graph/colouring.js';
import { cheapestMatching } from '../../src/graph/matching.js';
import { ORDERINGS } from '../../src/graph/orderings.js';
import { schedule } from '../../src/graph/schedule.js';
import { toDense } from '../support/dense.js';
import { ascending, columnsOf, distancesFrom, neighboursOf, randomPattern } from '../support/graphs.js';
import { fromEntries, randomBlocks } from '../support/matrices.js';
import { randomIntegers } from '../support/random.js';
import { shuffled, upTo } from '../support/systems.js';

const SEEDS = upTo(12).map((k) => k + 1);

describe.each(SEEDS)('on random pattern %i', (seed) => {
  const A = randomPattern(seed);
  const [rows, neighbours] = [upTo(A.rows), neighboursOf(A)];
  const colours = colour(adjacency(A));

  test('the graph has each edge once in each direction, and no loops', () => {
    const graph = adjacency(A);
    expect(rows.map((i) => ascending(columnsOf(graph, i)))).toEqual(neighbours.map(ascending));
  });

  test('neighbours differ in colour, and no colour is higher than the degree', () => {
    for (const i of rows) {
      expect(neighbours[i].map((j) => colours[j])).not.toContain(colours[i]);
      expect(colours[i]).toBeLessThanOrEqual(neighbours[i].length);
    }
  });

  test("'red-black' goes colour by colour, and keeps the rows' order in each", () => {
    expect([...ORDERINGS['red-black'](A)]).toEqual(rows.toSorted((i, j) => colours[i] - colours[j]));
  });

  test("'red-black-spheres' orders each colour by the distance from its component's first row", () => {
    const distance = [];
    for (const root of rows)
      if (distance[root] === undefined) for (const [i, far] of distancesFrom(neighbours, [root])) distance[i] = far;
    const expected = rows.toSorted((i, j) => colours[i] - colours[j] || distance[i] - distance[j]);
    expect([...ORDERINGS['red-black-spheres'](A)]).toEqual(expected);
  });

  test('a schedule holds each row once, one level after the last row that it waits for', () => {
    const sequence = shuffled(A.rows, seed);
    const { start, members } = schedule(A, Int32Array.from(sequence)).levels;
    expect(ascending(members)).toEqual(rows);
    const level = rows.map((i) => start.findLastIndex((first) => first <= members.indexOf(i)));
    for (const [place, i] of sequence.entries()) {
      const awaited = columnsOf(A, i).filter((j) => sequence.indexOf(j) < place);
      expect(level[i]).toBe(Math.max(-1, ...awaited.map((j) => level[j])) + 1);
    }
  });

  test('the red-black order has no more levels than colours', () => {
    const { start } = schedule(adjacency(A), ORDERINGS['red-black'](A)).levels;
    expect(start.length - 1).toBeLessThanOrEqual(new Set(colours).size);
  });
});

test.each(SEEDS)('random bipartite graph %i gets two colours', (seed) => {
  const [random, names] = [randomIntegers(seed), shuffled(80, seed)];
  const entries = upTo(150).map(() => [names[random(30)], names[30 + random(50)], 1]);
  const colours = colour(adjacency(fromEntries(80, entries).entries));
  expect(entries.every(([i, j]) => colours[i] + colours[j] === 1)).toBe(true);
});

const permutations = (items) =>
  items.length === 0 ? [[]] : items.flatMap((item, k) => permutations(items.toSpliced(k, 1)).map((p) => [item, ...p]));

test.each(SEEDS)('the matching of random costs %i is the cheapest of all permutations', (seed) => {
  const pattern = randomBlocks({ rows: 6, length: () => 5, seed });
  const costs = { ...pattern, values: pattern.values.map(Math.abs) };
  const dense = toDense(costs);
  const costOf = (columns) => columns.reduce((sum, j, i) => sum + (dense[i][j] || Number.POSITIVE_INFINITY), 0);
  const { columnOf } = cheapestMatching(costs, new Float64Array(6));
  expect(ascending(columnOf)).toEqual(upTo(6));
  expect(costOf([...columnOf])).toBeCloseTo(Math.min(...permutations(upTo(6)).map(costOf)), 12);
});
