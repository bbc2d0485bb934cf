import { describe, expect, test } from 'vitest';
import { extendedVector, minus, operator, scalar, vector } from '../../src/backend/operands.js';
import { DeviceContext } from '../../src/backend/webgpu/context.js';
import { poisson2d, poisson3d } from '../../src/gallery/index.js';
import { dot, largest, norm, sparseTimes } from '../support/dense.js';
import {
  BACKENDS,
  backendNamed,
  lowerBindingLimit,
  modestDevice,
  watchDevice,
  webGpuBackend,
} from '../support/devices.js';
import { expectRefusal } from '../support/expectations.js';
import { constantVector, expectDot, expectVector, given, run } from '../support/kernels.js';
import { randomBlocks } from '../support/matrices.js';
import { isSquare, PATTERNS } from '../support/patterns.js';
import { randomVector } from '../support/random.js';

function blocksTimes({ blocks, size }, v) {
  return v.map((_, i) => dot(blocks.contents.subarray(i * size, (i + 1) * size), v.subarray(i - (i % size))));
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
});

test('double-single passes its self-test', async () => {
  expect((await backendNamed('webgpu')).extendedEpsilon).toBeLessThan(1e-14);
});

test.each([
  ['2D', poisson2d(75)],
  ['3D', poisson3d(21)],
])('slices of a %s grid share their columns, but not their values', async (_name, { A }) => {
  const varied = { ...A.entries, values: randomVector(A.nnz, 5) };
  await checkExtendedResidual(await backendNamed('webgpu'), varied, true);
});

describe('with the threads of a large card', async () => {
  const device = await modestDevice();
  const backend = await webGpuBackend(device);
  DeviceContext.of(device).inSoftware = false;

  test.each([9, 18, 33])('lanes share rows of %i entries or more', (least) =>
    checkRelaxation(backend, { rows: 16403, length: (i) => least + (i % 5) }),
  );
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
