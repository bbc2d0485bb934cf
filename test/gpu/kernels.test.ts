// Each shader and its f64 twin run the same recording, and both must give what the formula does.
import { describe, expect, test } from 'vitest';
import * as e from '../../src/backend/expression.js';
import { extendedVector, minus, operator, scalar, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { webGpuBackend } from '../../src/backend/webgpu/backend.js';
import { dot, largest, norm, relativeError, sparseTimes } from '../support/dense.js';
import { BACKENDS, backendNamed, lowerBindingLimit, modestDevice, watchDevice } from '../support/devices.js';
import { expectRefusal } from '../support/expectations.js';
import { randomBlocks } from '../support/matrices.js';
import { isSquare, PATTERNS } from '../support/patterns.js';
import { randomVector } from '../support/random.js';

const constantVector = (label, contents) => ({ ...vector(label, contents.length), contents });
const given = (length, seed) => constantVector('given', randomVector(length, seed));
const toleranceOf = (backend) => 64 * backend.epsilon;

/** Records `algorithm` and runs it once. It returns the vectors and scalars to read, by name. */
async function run(backend, algorithm, inputs = []) {
  let wanted = {};
  const recording = record((ops) => {
    wanted = algorithm(ops);
  });
  const machine = await backend.load([recording]);
  try {
    for (const [target, value] of inputs) machine[target.kind === 'scalar' ? 'set' : 'write'](target, value);
    await machine.run(recording);
    const vectors = Object.values(wanted).filter((output) => output.kind !== 'scalar');
    const snapshot = await machine.read(...vectors);
    const read = (output) =>
      output.kind === 'scalar' ? snapshot.get(output) : snapshot.vectors[vectors.indexOf(output)];
    return Object.fromEntries(Object.entries(wanted).map(([name, output]) => [name, read(output)]));
  } finally {
    machine.destroy();
  }
}

function blocksTimes({ blocks, size }, v) {
  return v.map((_, i) => dot(blocks.contents.subarray(i * size, (i + 1) * size), v.subarray(i - (i % size))));
}

function expectVector(backend, actual, expected) {
  expect(relativeError(actual, expected)).toBeLessThan(toleranceOf(backend));
}

function expectDot(backend, actual, a, b) {
  expect(Math.abs(actual - dot(a, b))).toBeLessThanOrEqual(4 * toleranceOf(backend) * norm(a) * norm(b));
}

async function checkProduct(backend, pattern) {
  const A = randomBlocks(pattern);
  const x = given(A.cols * A.blockCols, 2);
  const out = vector('out', A.rows * A.blockRows);
  const result = await run(backend, (ops) => {
    ops.multiply(operator(A), x, out);
    return { out, square: ops.let('square', ops.dot(out, out)) };
  });
  const expected = sparseTimes(A, x.contents);
  expectVector(backend, result.out, expected);
  expectDot(backend, result.square, expected, expected);
}

async function checkRelaxation(backend, pattern) {
  const A = randomBlocks(pattern);
  const n = A.rows * A.blockRows;
  const [x, b, out] = [given(n, 2), given(n, 3), vector('out', n)];
  const W = { blocks: given(n * A.blockRows, 4), size: A.blockRows };
  const result = await run(backend, (ops) => {
    ops.relax(operator(A, true), W, 0.7, b, x, out);
    return { out, withB: ops.let('dot', ops.dot(b, out)) };
  });
  const defect = sparseTimes(A, x.contents).map((v, i) => b.contents[i] - v);
  const expected = blocksTimes(W, defect).map((v, i) => x.contents[i] + 0.7 * v);
  expectVector(backend, result.out, expected);
  expectDot(backend, result.withB, expected, b.contents);
}

/** b is A x and a little more, so that f32 alone would leave nothing but rounding. */
async function checkExtendedResidual(backend, A, differenceForm) {
  const n = A.rows * A.blockRows;
  const [x, b, out] = [extendedVector('x', n), extendedVector('b', n), vector('out', n)];
  const solution = randomVector(n, 2);
  const image = sparseTimes(A, solution);
  const expected = randomVector(n, 3).map((v) => 1e-8 * v);
  const algorithm = (ops) => {
    ops.extendedResidual(operator(A, differenceForm), x, b, out);
    return { out, size: ops.let('size', ops.norm(out)) };
  };
  const result = await run(backend, algorithm, [
    [x, solution],
    [b, image.map((v, i) => v + expected[i])],
  ]);
  expect(largest(result.out.map((v, i) => v - expected[i]))).toBeLessThan(2e-13 * largest(image));
  expect(result.size / norm(expected)).toBeCloseTo(1, 3);
}

describe.each(BACKENDS)('on %s', async (name) => {
  const backend = await backendNamed(name);
  const patterns = Object.keys(PATTERNS);

  test.each(patterns)('A x with %s', (key) => checkProduct(backend, PATTERNS[key]));

  test.each(patterns.filter((key) => isSquare(PATTERNS[key])))(
    'x + omega W (b - A x) in difference form with %s',
    (key) => checkRelaxation(backend, PATTERNS[key]),
  );

  test.each(['uneven short rows', 'long rows', '2 x 2 blocks'])('the other fused products with %s', async (key) => {
    const A = randomBlocks(PATTERNS[key]);
    const n = A.rows * A.blockRows;
    const [x, b, W] = [given(n, 2), given(n, 3), { blocks: given(n, 4), size: 1 }];
    const [residual, sum, image, scaled] = ['residual', 'sum', 'image', 'scaled'].map((label) => vector(label, n));
    const [alpha, op] = [scalar('alpha'), operator(A)];
    const algorithm = (ops) => {
      ops.residual(op, x, b, residual);
      const withX = ops.dot(residual, x);
      ops.multiplyAdd(op, x, sum, minus(alpha));
      ops.multiply(op, x, image);
      ops.scale(W, alpha, image, scaled);
      return { residual, sum, image, scaled, withX: ops.let('dot', withX) };
    };
    const result = await run(backend, algorithm, [
      [alpha, 0.375],
      [sum, b.contents],
    ]);
    const Ax = sparseTimes(A, x.contents);
    const bLess = (factor) => Ax.map((v, i) => b.contents[i] - factor * v);
    expectVector(backend, result.residual, bLess(1));
    expectVector(backend, result.sum, bLess(0.375));
    expectVector(backend, result.image, Ax);
    expectVector(
      backend,
      result.scaled,
      blocksTimes(W, Ax).map((v) => 0.375 * v),
    );
    expectDot(backend, result.withX, bLess(1), x.contents);
  });

  test.each(['uneven short rows', 'long rows'])('difference form keeps a constant null vector with %s', async (key) => {
    const A = randomBlocks(PATTERNS[key]);
    for (let i = 0; i < A.rows; i++) {
      const row = A.values.subarray(A.rowPtr[i], A.rowPtr[i + 1]);
      row[0] -= row.reduce((sum, v) => sum + v, 0);
    }
    const [x, out] = [constantVector('x', new Float64Array(A.rows).fill(Math.PI)), vector('out', A.rows)];
    const result = await run(backend, (ops) => {
      ops.multiply(operator(A, true), x, out);
      return { out };
    });
    expect(largest(result.out)).toBeLessThan(1e-12);
  });

  test.each([1, 2, 3, 4, 5, 6, 9])('scale W b with blocks of %i', async (size) => {
    const n = 301 * size;
    const [b, out, W] = [given(n, 1), vector('out', n), { blocks: given(n * size, 2), size }];
    const result = await run(backend, (ops) => {
      ops.scale(W, -1.5, b, out);
      return { out };
    });
    expectVector(
      backend,
      result.out,
      blocksTimes(W, b.contents).map((v) => -1.5 * v),
    );
  });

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

  test.each([
    ['even short rows', true],
    ['columns beyond 16 bits', false],
    ['a hub row', true],
    ['2 x 2 blocks', false],
    ['3 x 3 blocks', true],
    ['9 x 9 blocks', true],
  ])('the extended residual with %s, difference form %s', (key, differenceForm) =>
    checkExtendedResidual(backend, randomBlocks(PATTERNS[key]), differenceForm),
  );

  test('the extended residual of entries that are exact in f32', () => {
    const A = randomBlocks(PATTERNS['even short rows']);
    return checkExtendedResidual(backend, { ...A, values: A.values.map(Math.fround) }, false);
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

test('double-single passes its self-test', async () => {
  expect((await backendNamed('webgpu')).extendedEpsilon).toBeLessThan(1e-14);
});

describe('under a low binding limit', async () => {
  const LIMIT = 16384;
  const device = lowerBindingLimit(await modestDevice(), LIMIT);
  const watch = watchDevice(device);
  const backend = await webGpuBackend(device);

  test.each(['even short rows', 'uneven short rows', '2 x 2 blocks'])('%s are cut into bands', async (key) => {
    const pattern = { ...PATTERNS[key], rows: 1003 };
    const A = randomBlocks(pattern);
    expect(4 * A.values.length).toBeGreaterThan(LIMIT);
    await checkRelaxation(backend, pattern);
    await checkExtendedResidual(backend, A, true);
    expect(watch.counts.largestBinding).toBeLessThanOrEqual(LIMIT);
  });

  test('a vector that cannot be bound is refused, and nothing is left behind', async () => {
    await expectRefusal(checkProduct(backend, { rows: 5000, length: () => 2 }), 'too-large', /16384/);
    expect(watch.liveBuffers()).toBe(0);
  });
});
