import { expect, test } from 'vitest';
import { Cell, createGridSolver } from '../../src/grid/index.js';

const size = [3, 2];
const ones = (length, i = -1, value = 1) => Array.from({ length }, (_, k) => (k === i ? value : 1));

test.each([
  [{ size: undefined }, 'invalid-option', /size must be an array of 2 or 3/],
  [{ size: [4] }, 'invalid-option', /size must be an array of 2 or 3/],
  [{ size: [4, 0] }, 'invalid-option', /size\[1\] must be a whole number/],
  [{ size: [4, 2, 1.5] }, 'invalid-option', /size\[2\]/],
  [{ size: [2048, 2048, 2048] }, 'too-large', /2048 x 2048 x 2048/],
  [{ boundry: 'open' }, 'invalid-option', /Did you mean 'boundary'/],
  [{ boundary: 'wrap' }, 'invalid-option', /'closed', 'open', 'periodic'/],
  [{ boundary: ['open', 'closed'] }, 'invalid-option', /boundary cannot be an array/],
  [{ boundary: { z: 'open' } }, 'invalid-option', /Unknown option 'boundary.z'/],
  [{ boundary: { x: ['open'] } }, 'invalid-option', /two sides/],
  [{ boundary: { y: ['periodic', 'open'] } }, 'invalid-option', /boundary.y is periodic on one side only/],
  [{ spacing: 0 }, 'invalid-option', /spacing must be a positive/],
  [{ spacing: [1, 1, 1] }, 'invalid-option', /each of 2 axes/],
  [{ spacing: { x: 1 } }, 'invalid-option', /spacing.y/],
  [{ conductivity: 1, weights: [1, 1] }, 'invalid-option', /Leave one out/],
  [{ conductivity: 'high' }, 'invalid-option', /a number, an array, a GPUBuffer or a GPUTexture/],
  [{ shift: null }, 'invalid-option', /shift must be/],
  [{ weights: ones(8) }, 'invalid-option', /each of 2 axes/],
  [{ weights: [ones(6), 1] }, 'invalid-matrix', /weights\[0\] has length 6, but length 4 x 2 = 8/],
  [{ weights: { x: 1, y: ones(9, 7, -1) } }, 'invalid-matrix', /weights\[1\]\[7\], at face \(1, 2\), is -1/],
  [{ conductivity: ones(6, 5, Number.NaN) }, 'invalid-matrix', /conductivity\[5\], at cell \(2, 1\), is NaN/],
  [{ shift: ones(6, 3, Number.POSITIVE_INFINITY) }, 'invalid-matrix', /cell \(0, 1\), is Infinity/],
  [{ shift: -1 }, 'invalid-matrix', /shift is -1/],
  [{ cells: ones(6, 1, 3) }, 'invalid-matrix', /cells\[1\], at cell \(1, 0\), is 3, but a cell is Cell.Free/],
  [{ cells: ones(6, 1, 0.5) }, 'invalid-matrix', /is 0.5/],
  [{ conductivity: 1e300, spacing: 1e-10 }, 'invalid-matrix', /overflow/],
  [{ threads: 0 }, 'invalid-option', /threads/],
])('%j is refused', async (options, code, message) => {
  const error = await createGridSolver({ size, backend: 'cpu', ...options }).catch((error) => error);
  expect([error.name, error.code, error.message]).toEqual(['VcycleError', code, expect.stringMatching(message)]);
});

test('an option may be given for all axes, in order, or by name', async () => {
  const entriesOf = async (options) => {
    using solver = await createGridSolver({ size, ...options });
    return solver.matrix().toCsr();
  };
  const expected = await entriesOf({ boundary: 'open', weights: 8, spacing: 2 });
  const boundary = { x: 'open', y: ['open', 'open'] };
  expect(await entriesOf({ boundary, conductivity: 2, cells: Cell.Free })).toEqual(expected);
  expect(await entriesOf({ boundary, weights: [2, 8], spacing: [1, 2] })).toEqual(expected);
  expect(await entriesOf({ boundary, weights: { y: 2, x: 8 }, spacing: { x: 2, y: 1 } })).toEqual(expected);
});

test('a solver on the CPU has no device, and cannot encode', async () => {
  using solver = await createGridSolver({ size });
  expect(solver.device).toBeUndefined();
  expect(() => solver.encode({}, {})).toThrow(/needs WebGPU/);
  expect(() => solver.encodeUpdate({})).toThrow(/needs WebGPU/);
});
