import { describe, expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { adjacency } from '../../src/graph/adjacency.js';
import { colour } from '../../src/graph/colouring.js';
import { ORDERINGS } from '../../src/graph/orderings.js';
import { solve } from '../../src/index.js';
import { factorPattern } from '../../src/preconditioners/ilu/symbolic.js';
import { entriesOf, fromEntries } from '../support/matrices.js';
import { upTo } from '../support/systems.js';

const grid = poisson2d(48).A;
const CELLS = grid.rows;

/** The grid's cells, after one well for each list of the unknowns that it is tied to. */
function withWells(ties: number[][]) {
  const wells = ties.length;
  const cells = entriesOf(grid).map(([i, j, value]) => [i + wells, j + wells, value]);
  const links = ties.flatMap((tied, well) =>
    tied.flatMap((i) => [
      [well, i, -0.1],
      [i, well, -0.1],
      [i, i, 0.1],
      [well, well, 0.1],
    ]),
  );
  return fromEntries(CELLS + wells, [...cells, ...links]);
}

const oneWell = withWells([upTo(CELLS).map((i) => i + 1)]);

describe.each(['red-black', 'red-black-spheres'] as const)('in the order %s', (ordering) => {
  const order = ORDERINGS[ordering];

  test('a well comes last, and leaves the order of the cells as it was', () => {
    expect([...order(oneWell.entries)]).toEqual([...order(grid.entries).map((i) => i + 1), 0]);
  });

  test('a well adds only its own row and column to ILU(1)', () => {
    const entries = (A) => factorPattern(A.entries, order(A.entries), 1).colIdx.length;
    expect(entries(oneWell)).toBe(entries(grid) + 2 * CELLS + 1);
  });

  test('the centre of a star comes last, though the graph is bipartite', () => {
    const spokes = upTo(100).map((i) => [0, i, 1]);
    expect(order(fromEntries(100, spokes).entries).at(-1)).toBe(0);
  });

  test.each([{ fill: 1 }, { modified: 'absolute' }] as const)('ILU with %j solves a grid with a well', async (more) => {
    const b = new Float64Array(oneWell.rows).fill(1);
    const result = await solve(oneWell, b, { backend: 'cpu', preconditioner: { type: 'ilu', ordering, ...more } });
    expect(result.converged).toBe(true);
  });
});

test('wells share a colour unless they are tied to each other', () => {
  const cellsFrom = (first: number): number[] => upTo(60).map((i) => first + i);
  const A = withWells([[1, ...cellsFrom(100)], cellsFrom(200), cellsFrom(300)]);
  const colours = colour(adjacency(A.entries));
  expect([...colours.subarray(0, 3)]).toEqual([2, 3, 2]);
  expect(new Set(colours.subarray(3))).toEqual(new Set([0, 1]));
});
