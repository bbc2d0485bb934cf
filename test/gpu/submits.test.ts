// No submit may keep a GPU busy for long, however deep a sweep is.
import { expect, test } from 'vitest';
import { entriesTouched, sequentialSteps } from '../../src/backend/cost.js';
import { operator, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { schedule } from '../../src/graph/schedule.js';
import { createSolver } from '../../src/index.js';
import { csr, range } from '../../src/matrix/csr.js';
import { modestDevice, webGpuBackend } from '../support/devices.js';
import { run } from '../support/kernels.js';
import { edge, fromEntries } from '../support/matrices.js';

/** 100 ms, at 2 microseconds each. */
const MOST_STEPS = 50_000;

/** Makes `observe` see each call of a method, after it has done its work. */
function after(object, method, observe) {
  const original = object[method].bind(object);
  object[method] = (...args) => {
    const result = original(...args);
    observe(result, ...args);
    return result;
  };
}

/** The depth of each submit: the slices that a matrix kernel's workgroup takes in turn, by the parameters it is sent. */
function watchDepths(device) {
  const [tables, parameters, depths] = [new Map(), new Map(), []];
  let depth = 0;
  after(device.queue, 'writeBuffer', (_, buffer, _offset, data) => {
    if (buffer.usage & GPUBufferUsage.UNIFORM) tables.set(buffer, new Uint32Array(data));
  });
  after(device, 'createBindGroup', (group, { label, entries }) => {
    if (label.includes('slice-product')) parameters.set(group, entries[0].resource);
  });
  const addSlices = (_, _index, group) => {
    if (!parameters.has(group)) return;
    const { buffer, offset } = parameters.get(group);
    const [_flag, _count, span] = tables.get(buffer).subarray(offset / 4);
    depth += span;
  };
  after(device, 'createCommandEncoder', (encoder) =>
    after(encoder, 'beginComputePass', (pass) => after(pass, 'setBindGroup', addSlices)),
  );
  after(device.queue, 'submit', () => {
    depths.push(depth);
    depth = 0;
  });
  return depths;
}

function channel(width, length) {
  const entries = [];
  for (let i = 0; i < width * length; i++) {
    entries.push([i, i, 1e-3]);
    if (i % width > 0) entries.push(...edge(i - 1, i));
    if (i >= width) entries.push(...edge(i - width, i));
  }
  return fromEntries(width * length, entries);
}

/** Forward substitution for x_i = b_i + x_(i-1), in which each row waits for the one before. */
function runningSum(ops, x) {
  const rows = x.length;
  const pattern = { rows, cols: rows, rowPtr: range(rows + 1).map((i) => Math.max(0, i - 1)), colIdx: range(rows - 1) };
  const T = csr(pattern, new Float64Array(rows - 1).fill(-1));
  ops.substitute({ ...operator(T), schedule: schedule(T, range(rows)) }, undefined, x, x);
  return { x };
}

test('natural-order SSOR on a channel of 8 x 12,000 cells is cut into shallow submits', async () => {
  const device = await modestDevice();
  const depths = watchDepths(device);
  const A = channel(8, 12_000);
  using solver = await createSolver(A, { device, preconditioner: { type: 'ssor', ordering: 'natural' } });
  const result = await solver.solve(new Float64Array(A.rows).fill(1), { maxIterations: 6 });
  expect(result.iterations).toBe(6);
  expect(depths.reduce((sum, depth) => sum + depth)).toBeGreaterThan(6 * 2 * 12_000);
  expect(Math.max(...depths)).toBeLessThanOrEqual(MOST_STEPS);
});

test('one sweep that is deeper than a submit is split, and keeps its order', async () => {
  const device = await modestDevice();
  const depths = watchDepths(device);
  const x = vector('x', 120_000);
  const ones = new Float64Array(x.length).fill(1);
  const result = await run(await webGpuBackend(device), (ops) => runningSum(ops, x), [[x, ones]]);
  expect(result.x.every((value, i) => value === i + 1)).toBe(true);
  expect(depths.reduce((sum, depth) => sum + depth)).toBeGreaterThanOrEqual(x.length);
  expect(Math.max(...depths)).toBeLessThanOrEqual(MOST_STEPS);
});

test('the cost of a recording counts each level of a sweep, and each entry and element', () => {
  const [x, y] = [vector('x', 100), vector('y', 100)];
  const recordings = [record((ops) => runningSum(ops, x)), record((ops) => ops.copy(x, y))];
  expect(sequentialSteps(recordings)).toBe(100 + 1);
  expect(entriesTouched(recordings)).toBe(99 + 2 * 100 + 2 * 100);
});
