// Scalar statements that run at the head of a vector kernel, and dot products that a matrix kernel forms.
import { describe, expect, test } from 'vitest';
import { cpuBackend } from '../../src/backend/cpu/backend.js';
import * as e from '../../src/backend/expression.js';
import { extendedVector, operator, scalar, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { DeviceContext } from '../../src/backend/webgpu/context.js';
import { withPrologues } from '../../src/backend/webgpu/prologue.js';
import { modestDevice, webGpuBackend } from '../support/devices.js';
import { constantVector, expectDot, expectVector, given, run } from '../support/kernels.js';
import { randomBlocks } from '../support/matrices.js';

describe.each([
  ['a GPU', false],
  ['a software adapter', true],
])('with the workgroups of %s', async (_name, inSoftware) => {
  const device = await modestDevice();
  DeviceContext.of(device).inSoftware = inSoftware;
  const backend = await webGpuBackend(device);
  const n = 33001;
  const ones = constantVector('ones', new Float64Array(n).fill(1));

  test('all workgroups see a counter as it was, and it is counted once', async () => {
    const [k, y] = [scalar('k'), vector('y', n)];
    const algorithm = (ops) => {
      for (let round = 0; round < 3; round++) {
        ops.assign(k, e.add(k, e.div(ops.dot(ones, ones), n)));
        ops.combine(y, [1, y], [k, ones]);
      }
      return { y, k, last: ops.let('last', k) };
    };
    expect(withPrologues(record(algorithm)).filter(({ kind }) => kind === 'with prologue')).toHaveLength(3);
    const result = await run(backend, algorithm, [[k, 10]]);
    expect(result.k).toBeCloseTo(13, 4);
    expect(result.last).toBe(result.k);
    expect(new Set(result.y).size).toBe(1);
    expect(result.y[0]).toBeCloseTo(11 + 12 + 13, 4);
  });

  test.each([
    [0, 1, 0, 5],
    [1, 2 * n, 0, 6],
    [1, 1, 1, 6],
  ])('running %i with bound %i: a flag made in a prologue guards all after it', async (on, bound, sum, steps) => {
    const [running, limit, k] = ['running', 'limit', 'k'].map((label) => scalar(label));
    const [x, correction, rounded] = [extendedVector('x', n), vector('correction', n), vector('rounded', n)];
    const algorithm = (ops) => {
      ops.guardedBy(running, () => {
        ops.copy(ones, correction);
        const square = ops.let('square', ops.dot(correction, correction));
        ops.assign(k, e.add(k, 1));
        ops.when(e.less(limit, square), () => {
          ops.accumulate(x, correction);
          ops.round(x, rounded);
        });
        ops.assign(running, 0);
      });
      return { rounded, k };
    };
    const result = await run(backend, algorithm, [
      [running, on],
      [limit, bound],
      [k, 5],
    ]);
    expect([result.k, ...new Set(result.rounded)]).toEqual([steps, sum]);
  });

  test('a prologue with more dot products than are added up at once', async () => {
    const vectors = Array.from({ length: 6 }, (_, k) => given(1000 * k + 1, k + 1));
    const algorithm = (ops) => {
      const y = vector('y', n);
      const squares = vectors.map((v) => ops.dot(v, v));
      const total = ops.let(
        'total',
        squares.reduce((sum, square) => e.add(sum, square)),
      );
      ops.combine(y, [total, ones]);
      return { y };
    };
    expectVector(backend, (await run(backend, algorithm)).y, (await run(cpuBackend, algorithm)).y);
  });

  test.each([1, 3])('a sweep of blocks of %i forms a dot product with a ninth buffer, or is skipped', async (size) => {
    const A = operator(randomBlocks({ rows: 301, R: size, length: () => 3 }));
    const [x, b, q] = [1, 2, 3].map((seed) => given(301 * size, seed));
    const W = { blocks: given(301 * size * size, 4), size };
    const [out, flag, far] = [vector('out', x.length), scalar('flag'), scalar('far', 100)];
    const algorithm = (ops) => {
      // The flag then lies past the first page of scalars.
      ops.assign(e.at(far, 0), 1);
      ops.copy(b, vector('other', b.length));
      const dot = scalar('dot');
      ops.guardedBy(flag, () => {
        ops.relax(A, W, 0.5, b, x, out);
        ops.assign(dot, ops.dot(out, q));
      });
      return { out, dot };
    };
    const result = await run(backend, algorithm, [[flag, 1]]);
    expectVector(backend, result.out, (await run(cpuBackend, algorithm, [[flag, 1]])).out);
    expectDot(backend, result.dot, result.out, q.contents);
    expect(new Set((await run(backend, algorithm)).out)).toEqual(new Set([0]));
  });
});
