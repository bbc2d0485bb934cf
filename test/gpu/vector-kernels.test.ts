import { describe, expect, test } from 'vitest';
import { extendedVector, minus, scalar, vector } from '../../src/backend/operands.js';
import { largest, relativeError } from '../support/dense.js';
import { BACKENDS, backendNamed } from '../support/devices.js';
import { constantVector, expectDot, expectVector, given, run } from '../support/kernels.js';
import { randomVector } from '../support/random.js';

describe.each(BACKENDS)('on %s', async (name) => {
  const backend = await backendNamed(name);

  // The longest gives each workgroup several rounds.
  test.each([1, 6, 257, 300001])('fused combinations and dot products of length %i', async (n) => {
    const [a, b, y, z] = [given(n, 1), given(n, 2), vector('y', n), vector('z', n)];
    const [alpha, start] = [scalar('alpha'), randomVector(n, 3)];
    const algorithm = (ops) => {
      ops.combine(y, [2, a], [minus(alpha), b], [0.5, y]);
      ops.combine(z, [1, y], [alpha, a]);
      const dots = [ops.dot(y, z), ops.dot(a, b), ops.dot(z, z), ops.dot(a, y)];
      const [yz, ab, zz, ay] = dots.map((value) => ops.let('dot', value));
      return { y, z, yz, ab, zz, ay };
    };
    const result = await run(backend, algorithm, [
      [alpha, 0.25],
      [y, start],
    ]);
    const Y = start.map((v, i) => 2 * a.contents[i] - 0.25 * b.contents[i] + 0.5 * v);
    const Z = Y.map((v, i) => v + 0.25 * a.contents[i]);
    expectVector(backend, result.y, Y);
    expectVector(backend, result.z, Z);
    expectDot(backend, result.yz, Y, Z);
    expectDot(backend, result.ab, a.contents, b.contents);
    expectDot(
      backend,
      result.zz / 4,
      Z,
      Z.map((v) => v / 4),
    );
    expectDot(backend, result.ay, a.contents, Y);
  });

  test('a term with a zero coefficient is not read', async () => {
    const [a, out] = [given(9, 1), vector('out', 9)];
    const algorithm = (ops) => {
      ops.combine(out, [1, a], [scalar('zero'), out]);
      return { out };
    };
    expectVector(
      backend,
      (await run(backend, algorithm, [[out, new Float64Array(9).fill(Number.NaN)]])).out,
      a.contents,
    );
  });

  test('a long run of updates to a few vectors', async () => {
    const [a, y] = [given(9, 1), vector('y', 9)];
    const result = await run(backend, (ops) => {
      for (let k = 0; k < 9; k++) ops.combine(y, [1, y], [1, a]);
      return { y };
    });
    expectVector(
      backend,
      result.y,
      a.contents.map((v) => 9 * v),
    );
  });

  test('a combination of more vectors than a shader may bind', async () => {
    const terms = Array.from({ length: 9 }, (_, k) => [k + 1, given(9, k + 1)]);
    const out = vector('out', 9);
    const result = await run(backend, (ops) => {
      ops.combine(out, ...terms);
      return { out };
    });
    const expected = result.out.map((_, i) => terms.reduce((sum, [c, v]) => sum + c * v.contents[i], 0));
    expectVector(backend, result.out, expected);
  });

  test('accumulation keeps corrections far below f32, and rounding gives the nearest working value', async () => {
    const n = 1001;
    const [x, correction, rounded] = [extendedVector('x', n), vector('correction', n), vector('rounded', n)];
    const steps = [1, 1e-5, 1e-10].map((size, k) => randomVector(n, k + 1).map((v) => Math.fround(size * v)));
    const algorithm = (ops) => {
      for (const [k, step] of steps.entries()) {
        ops.copy(constantVector('step', step), correction);
        ops.accumulate(x, correction, k === 0 ? 'replace' : 'add');
      }
      ops.round(x, rounded);
      return { x, correction, rounded };
    };
    const result = await run(backend, algorithm, [[x, randomVector(n, 9)]]);
    const expected = steps[0].map((v, i) => v + steps[1][i] + steps[2][i]);
    expect(relativeError(result.x, expected)).toBeLessThan(1e-14);
    expect(relativeError(result.rounded, expected)).toBeLessThanOrEqual(backend.epsilon);
    expect(largest(result.correction)).toBe(0);
  });
});
