import { expect, test } from 'vitest';
import { cpuBackend } from '../../src/backend/cpu/backend.js';
import { blockDiagonal, operator, scalar, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { schedule } from '../../src/graph/schedule.js';
import { csr, range } from '../../src/matrix/csr.js';
import { Workspace } from '../../src/wasm/workspace.js';
import { dot, largest } from '../support/dense.js';
import { randomIntegers, randomVector } from '../support/random.js';
import { useThreads } from '../support/threads.js';

function matrixOf(rows, cols, columnsOf, value) {
  const lists = Array.from({ length: rows }, (_, i) =>
    [...new Set<number>(columnsOf(i))].filter((j) => j >= 0 && j < cols).sort((p, q) => p - q),
  );
  const rowPtr = new Int32Array(rows + 1);
  for (let i = 0; i < rows; i++) rowPtr[i + 1] = rowPtr[i] + lists[i].length;
  const values = Float64Array.from(lists.flatMap((list, i) => list.map((j) => value(i, j))));
  return csr({ rows, cols, rowPtr, colIdx: Int32Array.from(lists.flat()) }, values);
}

const times = ({ rows, rowPtr, colIdx, values }, x) =>
  Float64Array.from({ length: rows }, (_, i) => {
    let sum = 0;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) sum += values[k] * x[colIdx[k]];
    return sum;
  });

const errorOf = (actual, expected) => largest(actual.map((entry, i) => entry - expected[i])) / largest(expected);

async function productOf(matrix, values, { rounded = false, threads = 1 } = {}) {
  const A = operator(matrix, true);
  const [x, y] = [vector('x', matrix.cols), vector('y', matrix.rows)];
  const squares = scalar('squares');
  const recording = record((ops) => {
    ops.multiply(A, x, y);
    ops.assign(squares, ops.dot(y, y));
  });
  const loading = { workspace: new Workspace({ threads }), mayRound: new Set(rounded ? [A] : []) };
  const machine = await cpuBackend.load([recording], loading);
  loading.workspace.wakeThreads();
  machine.write(x, values);
  await machine.run(recording);
  const snapshot = await machine.read(y);
  machine.destroy();
  return { y: snapshot.vectors[0], squares: snapshot.get(squares) };
}

const N = 20_003;
const pick = randomIntegers(5);
const band = (i) => [i - 61, i % 61 ? i - 1 : i, i, (i + 1) % 61 ? i + 1 : i, i + 61];
const varied = (i, j) => Math.sin(i + 3 * j);
const scattered = (count, cols) => Array.from({ length: count }, () => pick(cols));

test.each([
  ['repeating diagonals', N, band, (i, j) => (i === j ? 4.1 : -1)],
  ['diagonals that repeat but for a few values', N, band, (i, j) => (i % 1000 === 7 ? 0.3 : i - j + 1)],
  ['diagonals that are exact in f32', N, band, (i, j) => ((i * j) % 17) - 8],
  ['diagonals that leave a narrow matrix', 9001, band, varied],
  ['near columns', N, () => scattered(3 + pick(3), N), varied],
  ['far columns', 200_000, () => scattered(3 + pick(3), 200_000), varied],
  ['runs of empty rows', N, (i) => (i % 100 < 30 ? [] : band(i)), varied],
  ['a few long rows', N, (i) => scattered(i % 50 ? 1 : 200, N), varied],
])(
  'a product with %s is right in f64, with the same bits on any number of threads',
  async (_, cols, columns, value) => {
    useThreads();
    const A = matrixOf(N, cols, columns, value);
    const x = randomVector(cols, 1);
    const alone = await productOf(A, x);
    expect(errorOf(alone.y, times(A, x))).toBeLessThan(1e-14);
    expect(alone.squares / dot(alone.y, alone.y)).toBeCloseTo(1, 11);
    const shared = await productOf(A, x, { threads: 3 });
    expect([errorOf(shared.y, alone.y), shared.squares]).toEqual([0, alone.squares]);
  },
);

test('a matrix that is rounded to f32 keeps its row sums', async () => {
  const A = matrixOf(N, N, band, varied);
  const [x, ones] = [randomVector(N, 2), new Float64Array(N).fill(1)];
  const error = errorOf((await productOf(A, x, { rounded: true })).y, times(A, x));
  expect(error).toBeGreaterThan(1e-10);
  expect(error).toBeLessThan(1e-6);
  expect(errorOf((await productOf(A, ones, { rounded: true })).y, times(A, ones))).toBeLessThan(1e-14);
});

test.each([1e-60, 1e60])('values of size %s are not rounded', async (size) => {
  const A = matrixOf(N, N, band, (i, j) => size * varied(i, j));
  const x = randomVector(N, 3);
  expect(errorOf((await productOf(A, x, { rounded: true })).y, times(A, x))).toBeLessThan(1e-14);
});

test.each([false, true])('a sweep over wide levels has the same bits on threads (reverse: %s)', async (reverse) => {
  useThreads();
  const n = 120_001;
  const matrix = matrixOf(n, n, (i) => [i - 1, i, i + 1], varied);
  const oddsLast = range(n).sort((i, j) => (i % 2) - (j % 2) || i - j);
  const A = { ...operator(matrix), schedule: schedule(matrix, oddsLast) };
  const W = blockDiagonal('W', { values: randomVector(n, 4), size: 1 });
  const [b, x] = [{ ...vector('b', n), contents: randomVector(n, 5) }, vector('x', n)];
  const recording = record((ops) => ops.sweep(A, W, 0.9, b, x, reverse));
  const results = [];
  for (const threads of [1, 2]) {
    const workspace = new Workspace({ threads });
    const machine = await cpuBackend.load([recording], { workspace });
    workspace.wakeThreads();
    await machine.run(recording);
    results.push((await machine.read(x)).vectors[0]);
    machine.destroy();
  }
  expect(errorOf(results[1], results[0])).toBe(0);
});

test("a machine that is destroyed during the caller's function leaves the next one's memory alone", async () => {
  const [b, out] = [vector('b', 100), vector('out', 100)];
  let resume: (result: Float64Array) => void;
  const apply = () => new Promise<Float64Array>((resolve) => (resume = resolve));
  const recording = record((ops) => ops.push({ kind: 'external', b, out, apply }));
  const first = await cpuBackend.load([recording]);
  const running = first.run(recording);
  first.destroy();
  const second = await cpuBackend.load([recording]);
  resume(new Float64Array(100).fill(1));
  await expect(running).rejects.toMatchObject({ code: 'destroyed' });
  expect(largest((await second.read(out)).vectors[0])).toBe(0);
  second.destroy();
});
