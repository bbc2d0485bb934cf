import { describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { sparseTimes } from '../support/dense.js';
import { boxes, equalBoxes, triangles } from '../support/elements.js';
import { expectSolved } from '../support/expectations.js';
import { grownEdges, laplacianOf, ringEdges } from '../support/graphs.js';
import { mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { upTo } from '../support/systems.js';

const amgFor = (A, coarsening?, more?) =>
  createSolver(A, { backend: 'cpu', preconditioner: { type: 'amg', coarsening }, ...more });

async function iterationsOf(solver, A) {
  const b = sparseTimes(A, randomVector(A.rows, 1));
  const result = await solver.solve(b);
  expectSolved(result, A, b);
  return result.iterations;
}

const graded = upTo(48).map((k) => 1.15 ** k);
const grown = (vertices, degreeOf) => laplacianOf(vertices, grownEdges(vertices, degreeOf));

describe('finite elements', () => {
  test.each([
    ['bilinear, 3 times wider than high', () => equalBoxes(64, [3, 1]), 10],
    ['bilinear, 1000 times higher than wide', () => equalBoxes(64, [1, 1000]), 12],
    ['bilinear and graded', () => boxes([graded, graded]), 12],
    ['biquadratic and flat', () => equalBoxes(24, [10, 1], 2), 12],
    ['flat bricks', () => equalBoxes(14, [30, 30, 1]), 20],
    ['long bricks', () => equalBoxes(14, [30, 1, 1]), 12],
    ['triangles with oblique diffusion', () => triangles(64, { angle: Math.PI / 6, across: 1e-3 }), 20],
    ['triangles with slivers', () => triangles(64, { jitter: 0.45 }), 16],
  ])('%s', async (_name, make, most) => {
    const A = make();
    using solver = await amgFor(A);
    expect(await iterationsOf(solver, A)).toBeLessThanOrEqual(most);
    expect(solver.describe().operatorComplexity).toBeLessThan(2);
  });

  test('a threshold that is given holds for every row', async () => {
    // The corners' couplings are just over a quarter of the largest: aggregates are squares if they count, else lines.
    const A = equalBoxes(31, [10, 1]);
    using given = await amgFor(A, { type: 'smoothed-aggregation', threshold: 0.25 });
    using raised = await amgFor(A);
    expect(given.hierarchy().levels[1].matrix.rows).toBeLessThan(A.rows / 8);
    expect(raised.hierarchy().levels[1].matrix.rows).toBe(A.rows / 3);
  });
});

describe.each([
  ['a graph with hubs', () => grown(10_000, () => 3), 8],
  ['a tree', () => grown(10_000, () => 1), 8],
  ['a tree with some more edges', () => grown(10_000, (i) => (i % 4 ? 1 : 2)), 8],
  ['a random graph', () => laplacianOf(10_000, ringEdges(10_000, 15_000)), 10],
])('%s', (_name, make, most) => {
  const A = make();

  test('has a complexity of at most 3, and is updated on the same levels', async () => {
    using solver = await amgFor(A);
    const { operatorComplexity } = solver.describe();
    expect(operatorComplexity).toBeLessThanOrEqual(3);
    expect(await iterationsOf(solver, A)).toBeLessThanOrEqual(most);
    const shifted = mapValues(A, (value, i, j) => (i === j ? value + (i % 3) / 100 : value));
    await solver.update(shifted);
    expect(solver.describe().operatorComplexity).toBe(operatorComplexity);
    expect(await iterationsOf(solver, shifted)).toBeLessThanOrEqual(most + 2);
  });

  test.each([
    ['classical', false, 6],
    ['smoothed-aggregation', true, 3],
  ])('%s coarsening, with dynamic %s, has a complexity of at most %i', async (coarsening, dynamic, cap) => {
    using solver = await amgFor(A, coarsening, { dynamic });
    expect(solver.describe().operatorComplexity).toBeLessThanOrEqual(cap);
    expect(await iterationsOf(solver, A)).toBeLessThanOrEqual(60);
  });
});
