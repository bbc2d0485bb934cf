import { describe, expect, test } from 'vitest';
import { operator, vector } from '../../src/backend/operands.js';
import { adjacency } from '../../src/graph/adjacency.js';
import { ORDERINGS } from '../../src/graph/orderings.js';
import { schedule } from '../../src/graph/schedule.js';
import { dot } from '../support/dense.js';
import {
  BACKENDS,
  backendNamed,
  lowerBindingLimit,
  modestDevice,
  watchDevice,
  webGpuBackend,
} from '../support/devices.js';
import { expectVector, given, run } from '../support/kernels.js';
import { randomBlocks } from '../support/matrices.js';
import { PATTERNS } from '../support/patterns.js';
import { shuffled, upTo } from '../support/systems.js';

/** A random matrix whose rows are small enough that no sweep amplifies rounding. */
function tame(pattern) {
  const A = randomBlocks(pattern);
  const area = A.blockRows ** 2;
  for (let i = 0; i < A.rows; i++) {
    const row = A.values.subarray(A.rowPtr[i] * area, A.rowPtr[i + 1] * area);
    row.set(row.map((value) => value / Math.sqrt(4 * row.length)));
  }
  return A;
}

/** (b - A x)_i */
function defect({ rowPtr, colIdx, values, blockRows: size }, i, b, x) {
  return upTo(size).map((r) => {
    let rest = b[i * size + r];
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++)
      rest -= dot(values.subarray((k * size + r) * size, (k * size + r + 1) * size), x.subarray(colIdx[k] * size));
    return rest;
  });
}

async function checkSweep(backend, pattern, reverse, differenceForm) {
  const A = tame(pattern);
  const [size, n] = [A.blockRows, A.rows * A.blockRows];
  const [start, b, x, W] = [given(n, 2), given(n, 3), vector('x', n), { blocks: given(n * size, 4), size }];
  const sequence = reverse ? Int32Array.from(shuffled(A.rows, 5)) : ORDERINGS['red-black'](A);
  const swept = { ...operator(A, differenceForm), schedule: schedule(adjacency(A), sequence) };
  const algorithm = (ops) => {
    ops.sweep(swept, W, 0.7, b, x, reverse);
    return { x };
  };
  const expected = start.contents.slice();
  for (const i of reverse ? sequence.toReversed() : sequence) {
    const rest = defect(A, i, b.contents, expected);
    for (let row = i * size; row < (i + 1) * size; row++)
      expected[row] += 0.7 * dot(rest, W.blocks.contents.subarray(row * size));
  }
  expectVector(backend, (await run(backend, algorithm, [[x, start.contents]])).x, expected);
}

/** The strictly lower triangle of A. */
function lowerPart(A) {
  const area = A.blockRows ** 2;
  const [rowPtr, colIdx, values] = [[0], [], []];
  for (let i = 0; i < A.rows; i++) {
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1] && A.colIdx[k] < i; k++) {
      colIdx.push(A.colIdx[k]);
      values.push(...A.values.subarray(k * area, (k + 1) * area));
    }
    rowPtr.push(colIdx.length);
  }
  return { ...A, rowPtr: Int32Array.from(rowPtr), colIdx: Int32Array.from(colIdx), values: Float64Array.from(values) };
}

describe.each(BACKENDS)('on %s', async (name) => {
  const backend = await backendNamed(name);

  test.each([
    ['even short rows', false, true],
    ['uneven short rows', true, true],
    ['columns beyond 16 bits', false, false],
    ['long rows', true, false],
    ['a hub row', false, true],
    ['a single row', true, true],
    ['2 x 2 blocks', false, true],
    ['3 x 3 blocks', true, false],
    ['5 x 5 blocks', true, true],
    ['9 x 9 blocks', false, false],
  ])('a sweep with %s, reverse %s, difference form %s', (key, reverse, differenceForm) =>
    checkSweep(backend, PATTERNS[key], reverse, differenceForm),
  );

  test.each(['uneven short rows', 'long rows', '4 x 4 blocks'])('a substitution in place with %s', async (key) => {
    const T = lowerPart(tame(PATTERNS[key]));
    const n = T.rows * T.blockRows;
    const [b, x] = [given(n, 2).contents, vector('x', n)];
    const algorithm = (ops) => {
      ops.substitute({ ...operator(T), schedule: schedule(T, ORDERINGS.natural(T)) }, undefined, x, x);
      return { x };
    };
    const expected = b.slice();
    for (let i = 0; i < T.rows; i++) expected.set(defect(T, i, b, expected), i * T.blockRows);
    expectVector(backend, (await run(backend, algorithm, [[x, b]])).x, expected);
  });
});

test.each([false, true])('a sweep, reverse %s, keeps its order across the bands of a large matrix', async (reverse) => {
  const limit = 8192;
  const device = lowerBindingLimit(await modestDevice(), limit);
  const watch = watchDevice(device);
  await checkSweep(await webGpuBackend(device), PATTERNS['uneven short rows'], reverse, true);
  expect(watch.counts.largestBinding).toBeLessThanOrEqual(limit);
  device.destroy();
});
