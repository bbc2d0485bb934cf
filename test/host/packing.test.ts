import { expect, test } from 'vitest';
import { operator } from '../../src/backend/operands.js';
import { packOperator } from '../../src/backend/webgpu/pack.js';
import { randomBlocks } from '../support/matrices.js';
import { PATTERNS } from '../support/patterns.js';

const pack = (key) => packOperator(operator(randomBlocks(PATTERNS[key])), { bindingLimit: 2 ** 27, extended: false });

test.each([
  ['even short rows', 'quad', { narrow: true, width: 5 }],
  ['uneven short rows', 'quad', { narrow: true, width: 0 }],
  ['columns beyond 16 bits', 'quad', { narrow: false, width: 0 }],
  ['few even rows, many columns', 'quad', { narrow: false, width: 3 }],
  ['long rows', 'slice', { split: true }],
  ['a hub row', 'slice', { split: true }],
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
