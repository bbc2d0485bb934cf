import { expect, test } from 'vitest';
import { vectorsOf } from '../../src/backend/launch.js';
import { operator, scalar, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { randomBlocks } from '../support/matrices.js';

const A = operator(randomBlocks({ rows: 8, length: () => 3 }));
const [x, y, z, b] = ['x', 'y', 'z', 'b'].map((name) => vector(name, 8));
const W = { blocks: vector('W', 8), size: 1 };

/** The kinds of launch that the steps become. */
const kinds = (...steps) =>
  record((ops) => {
    for (const [method, ...operands] of steps) ops[method](...operands);
  }).map(({ kind }) => kind);

test('updates and the dot products after them share a launch, as do scalar statements', () => {
  const assign = ['assign', scalar('s'), 1];
  expect(kinds(['copy', x, y], ['zero', z], ['dot', y, b], ['dot', z, z], assign, assign)).toEqual([
    'combine',
    'scalars',
  ]);
});

test('an update after a dot product is kept apart, since the product must see the old values', () => {
  expect(kinds(['dot', x, y], ['copy', z, x])).toEqual(['combine', 'combine']);
});

test('vectors of different lengths are kept apart', () => {
  expect(kinds(['zero', x], ['zero', vector('short', 3)])).toEqual(['combine', 'combine']);
});

test('a product forms one dot product of its result, with any vector if its scale is a constant', () => {
  for (const partner of [x, y, b, z]) expect(kinds(['residual', A, x, b, y], ['dot', partner, y])).toEqual(['product']);
  expect(kinds(['multiply', A, x, y, scalar('s')], ['dot', y, z])).toEqual(['product', 'combine']);
  expect(kinds(['multiply', A, x, y], ['dot', x, z])).toEqual(['product', 'combine']);
  expect(kinds(['multiply', A, x, y], ['dot', y, y], ['dot', x, y])).toEqual(['product', 'combine']);
});

test('a product scales its own result, but never into the vector that it still reads', () => {
  expect(kinds(['multiply', A, x, y], ['scale', W, 2, y, z])).toEqual(['product']);
  expect(kinds(['multiply', A, x, y], ['scale', W, 2, y, x])).toEqual(['product', 'diagonal']);
  expect(kinds(['multiply', A, x, y], ['scale', W, 2, b, z])).toEqual(['product', 'diagonal']);
});

test('launches under different conditions are kept apart', () => {
  const flag = scalar('flag');
  const launches = record((ops) => {
    ops.zero(x);
    ops.guardedBy(flag, () => ops.zero(y));
    ops.zero(z);
  });
  expect(launches.filter(({ kind }) => kind === 'combine').map((launch) => launch.flag)).toEqual([
    undefined,
    flag,
    undefined,
  ]);
});

test('fusion stops at the six vectors and four sums that a shader has room for, and loses nothing', () => {
  const vectors = Array.from({ length: 15 }, () => vector('v', 8));
  const launches = record((ops) => {
    for (const v of vectors) ops.zero(v);
    for (const v of vectors) ops.dot(v, v);
  });
  for (const launch of launches) {
    expect(vectorsOf(launch).length).toBeLessThanOrEqual(6);
    expect(launch.dots.length).toBeLessThanOrEqual(4);
  }
  expect(launches.flatMap((launch) => launch.combinations)).toHaveLength(15);
  expect(launches.flatMap((launch) => launch.dots)).toHaveLength(15);
});
