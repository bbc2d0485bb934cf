import { describe, expect, test } from 'vitest';
import * as e from '../../src/backend/expression.js';
import { scalar, vector } from '../../src/backend/operands.js';
import { BACKENDS, backendNamed } from '../support/devices.js';
import { constantVector, expectDot, given, run } from '../support/kernels.js';

describe.each(BACKENDS)('on %s', async (name) => {
  const backend = await backendNamed(name);

  test('every scalar operation', async () => {
    const [a, b, zero, huge] = ['a', 'b', 'zero', 'huge'].map((label) => scalar(label));
    const cases = [
      [e.add(a, b), 13],
      [e.sub(b, a), -5],
      [e.mul(a, -0.5), -4.5],
      [e.div(a, b), 2.25],
      [e.div(a, zero), 0],
      [e.mod(a, b), 1],
      [e.sqrt(a), 3],
      [e.sqrt(e.sub(b, a)), 0],
      [e.abs(e.sub(b, a)), 5],
      [e.min(a, b), 4],
      [e.max(a, b), 9],
      [e.less(b, a), 1],
      [e.less(a, a), 0],
      [e.equal(a, 9), 1],
      [e.equal(a, b), 0],
      [e.and(a, b), 1],
      [e.and(a, zero), 0],
      [e.or(zero, b), 1],
      [e.or(zero, zero), 0],
      [e.not(zero), 1],
      [e.not(a), 0],
      [e.choose(a, b, 1e-7), 4],
      [e.choose(zero, 1e21, a), 9],
      [e.finite(a), 1],
      [e.finite(huge), 0],
    ];
    const result = await run(backend, (ops) => cases.map(([value]) => ops.let('result', value)), [
      [a, 9],
      [b, 4],
      [huge, Number.POSITIVE_INFINITY],
    ]);
    for (const [k, [, expected]] of cases.entries()) expect(result[k], `case ${k}`).toBeCloseTo(expected, 5);
  });

  test('nested scalar loops over an array', async () => {
    const result = await run(backend, (ops) => {
      const [squares, total] = [scalar('squares', 5), scalar('total')];
      ops.repeat(5, (i) => {
        ops.assign(e.at(squares, i), e.mul(i, i));
        ops.repeat(e.add(i, 1), (j) => ops.assign(total, e.add(total, e.at(squares, j))));
      });
      return { total };
    });
    expect(result.total).toBe(0 + 1 + 5 + 14 + 30);
  });

  test.each([
    [0, 0, 0],
    [0, 1, 0],
    [1, 0, 1],
    [1, 1, 11],
  ])('nested conditions %i and %i guard launches and statements alike', async (p, q, expected) => {
    const [outer, inner, count] = ['outer', 'inner', 'count'].map((label) => scalar(label));
    const [ones, y] = [constantVector('ones', new Float64Array(5).fill(1)), vector('y', 5)];
    const algorithm = (ops) => {
      const step = (size) => {
        ops.combine(y, [1, y], [size, ones]);
        ops.assign(count, e.add(count, size));
      };
      ops.when(outer, () => {
        ops.when(inner, () => step(10));
        step(1);
      });
      return { y, count };
    };
    const result = await run(backend, algorithm, [
      [outer, p],
      [inner, q],
    ]);
    expect([result.count, ...result.y]).toEqual(new Array(6).fill(expected));
  });

  test('one scalar launch that needs many separate dot products', async () => {
    const vectors = Array.from({ length: 17 }, (_, k) => given(k + 1, k + 1));
    const result = await run(backend, (ops) => vectors.map((v) => ops.dot(v, v)).map((value) => ops.let('dot', value)));
    for (const [k, { contents }] of vectors.entries()) expectDot(backend, result[k], contents, contents);
  });
});
