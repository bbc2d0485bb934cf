// What 'auto' does on the CPU to save work.
import { expect, test } from 'vitest';
import { powerLawGraph } from '../../bench/cases/graphs.js';
import { biharmonic, centralConvection, curlCurl, whittaker } from '../../bench/cases/grids.js';
import { poisson2d, poisson3d } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { expectConverged } from '../support/expectations.js';
import { systemOf } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

const backend = 'cpu';

test.each([
  ['a narrow band', whittaker(3000), 'direct', /narrow band/],
  ['a shallow network', powerLawGraph(3000), 'jacobi', /network/],
  ['central convection', centralConvection(12), 'ilu', /not upwinded/],
])('%s takes a shortcut', async (_name, arrays, preconditioner, reason) => {
  const { A, b } = systemOf(arrays);
  using solver = await createSolver(A, { backend });
  const result = await solver.solve(b);
  expectConverged(result, A, b);
  expect(result.stats).toMatchObject({ preconditioner, fallbacks: [] });
  expect(solver.describe().reasons.preconditioner).toMatch(reason);
});

test.each([
  ['a plate', biharmonic(96), 'direct'],
  ['curl curl in a cube', curlCurl(20), 'jacobi'],
])('%s leaves multigrid early, for what is cheapest', async (_name, arrays, preconditioner) => {
  const { A, b } = systemOf(arrays);
  const result = await solve(A, b, { backend });
  expectConverged(result, A, b);
  expect(result.stats).toMatchObject({ preconditioner, fallbacks: [expect.stringMatching(/after (16|32|48) /)] });
});

test('only the solve that was slow gives advice', async () => {
  const { A, b } = systemOf(biharmonic(96));
  using solver = await createSolver(A, { backend });
  expect((await solver.solve(b)).message).toMatch(/blockSize/);
  expect((await solver.solve(b)).message).not.toMatch(/blockSize/);
});

test('after many solves a plane mesh moves to factors, once, and a solid mesh does not', async () => {
  async function choicesOver({ A }, solves) {
    using solver = await createSolver(A, { backend });
    const stats = [];
    for (let k = 0; k < solves; k++) {
      const b = randomVector(A.rows, k + 1);
      const result = await solver.solve(b);
      expectConverged(result, A, b);
      stats.push(result.stats);
    }
    return {
      used: stats.map(({ preconditioner }) => preconditioner),
      said: stats.flatMap(({ fallbacks }) => fallbacks),
    };
  }
  const plane = await choicesOver(poisson2d(64), 40);
  expect([plane.used[3], plane.used.at(-1)]).toEqual(['amg', 'direct']);
  expect(plane.said).toEqual([expect.stringMatching(/After \d+ solves.*Cholesky/)]);
  expect(new Set((await choicesOver(poisson3d(28), 40)).used)).toEqual(new Set(['amg']));
});
