import { beforeAll, expect, test } from 'vitest';
import { trueResidual } from '../support/dense.js';
import { expectSolved } from '../support/expectations.js';
import { reportOf } from './browser.js';
import { FRAME, SOLVES } from './cases.js';

const report = {};

beforeAll(async () => {
  Object.assign(report, await reportOf('test/firefox/index.html'));
});

test.each(SOLVES)('$name', ({ name, A, b }) => {
  expectSolved(report.solves[name], A, b);
  expect(report.solves[name].stats.backend).toBe('webgpu');
});

test('a frame solves with the values that encodeUpdate gave it', () => {
  const { x, status, message } = report.frame;
  expect(status, message).toBe('converged');
  expect(trueResidual(FRAME.A, x, FRAME.b)).toBeLessThanOrEqual(FRAME.rtol);
  expect(trueResidual(FRAME.before, x, FRAME.b)).toBeGreaterThan(100 * FRAME.rtol);
});

test('the device raises no error', () => {
  expect(report.deviceErrors).toEqual([]);
});
