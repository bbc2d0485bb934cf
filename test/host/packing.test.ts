import { expect, test } from 'vitest';
import { operator } from '../../src/backend/operands.js';
import { packOperator } from '../../src/backend/webgpu/pack.js';
import { poisson3d } from '../../src/gallery/index.js';
import { randomBlocks } from '../support/matrices.js';
import { PATTERNS } from '../support/patterns.js';

const pack = (key) => packOperator(operator(randomBlocks(PATTERNS[key])), { bindingLimit: 2 ** 27, extended: false });

test.each([
  ['even short rows', 'quad', { narrow: true, width: 5 }],
  ['uneven short rows', 'quad', { narrow: true, width: 0 }],
  ['columns beyond 16 bits', 'quad', { narrow: false, width: 0 }],
  ['few even rows, many columns', 'quad', { narrow: false, width: 3 }],
  ['long rows', 'slice', { split: true }],
  ['a hub row', 'slice', { split: true, listed: true }],
  ['2 x 2 blocks', 'slice', { split: false }],
  ['3 x 3 blocks', 'slice', { split: true }],
  ['17 x 17 blocks', 'slice', { split: false }],
])("the kernel tests' pattern with %s reaches the %s layout with %j", (key, layout, settings) => {
  expect(pack(key)).toMatchObject({ layout, settings });
});

test('a hub row does not pad its neighbours to its own length', () => {
  const [band] = pack('a hub row').bands;
  expect(band.values.length).toBeLessThan(3 * randomBlocks(PATTERNS['a hub row']).values.length);
});

test('uneven rows are sorted, which leaves little padding', () => {
  const A = randomBlocks({ rows: 5001, length: (i) => (i % 16 === 0 ? 60 : 8) });
  const [band] = packOperator(operator(A), { bindingLimit: 2 ** 27, extended: false }).bands;
  expect(band.values.length).toBeLessThan(1.1 * A.values.length);
});

test("a grid's slices share their columns", () => {
  const { entries } = poisson3d(50).A;
  const [band] = packOperator(operator(entries, true), { bindingLimit: 2 ** 27, extended: false }).bands;
  expect(band.structure.byteLength).toBeLessThan(2 * entries.rows);
});
