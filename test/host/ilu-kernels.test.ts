import { expect, test } from 'vitest';
import { poisson3d } from '../../src/gallery/index.js';
import { applied, withPreconditioner } from '../support/applying.js';
import { entriesOf, fromEntries, mapValues } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

const backend = 'cpu';

/** Large enough for each colour to be shared among threads. */
const { A: laplacian } = poisson3d(36);
const [b, changes] = [randomVector(laplacian.rows, 1), randomVector(1000, 2)];
const perturbed = entriesOf(laplacian).map(([i, j, value]) => [i, j, value * (1 + changes[(i + 3 * j) % 1000] / 8)]);
const sameBits = (x, y) => x.every((entry, i) => Object.is(entry, y[i]));

test.each([
  [1, { type: 'ilu' }],
  [1, { type: 'dilu' }],
  [2, { type: 'ilu', modified: 'absolute' }],
  [3, { type: 'ilu' }],
])('blocks of %d give %j the same bits with 1, 2 and 5 threads', async (blockSize, choice) => {
  const A = fromEntries(laplacian.rows, perturbed, blockSize);
  const alone = await applied(A, choice, b, { backend, threads: 1 });
  expect(alone.every(Number.isFinite)).toBe(true);
  for (const threads of [2, 5]) {
    await withPreconditioner(A, choice, { backend, threads }, async (M) => {
      // The first factorisation may be over before the threads have started.
      for (let round = 0; round < 8; round++) {
        expect(sameBits(await M.apply(b), alone)).toBe(true);
        await M.update(A);
      }
    });
  }
});

test.each([1, 5])('repaired pivots are all counted, and the first is named, with %d threads', async (threads) => {
  // These rows are red, so elimination leaves their pivots as they are.
  const zeroed = [2, 36 ** 2 * 16, 36 ** 2 * 34];
  const A = mapValues(laplacian, (value, i, j) => (i === j && zeroed.includes(i) ? 0 : value));
  const notes = await withPreconditioner(A, 'ilu', { backend, threads }, (M) => M.describe().notes);
  expect(notes).toEqual([expect.stringMatching(/row 2 and 2 more/)]);
});

test('an update gives the bits of a fresh factorisation', () => {
  const [next, choice] = [fromEntries(laplacian.rows, perturbed), { type: 'ilu', fill: 1, omega: 0.9 }];
  return withPreconditioner(laplacian, choice, { backend }, async (M) => {
    await M.update(next);
    expect(sameBits(await M.apply(b), await applied(next, choice, b, { backend }))).toBe(true);
  });
});
