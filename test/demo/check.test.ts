import { expect, test } from 'vitest';
import { STILL_PHONE, useBrowser } from './browser.js';
import { copied, fact, numberIn, overflowsSideways, rowsOf, textOf } from './reading.js';

const open = useBrowser();

test('every self-test passes, and the report says what was timed', async () => {
  const page = await open('check.html', { screen: STILL_PHONE });
  const report = await copied(page);
  expect(report).toBe(await textOf(page, '#report'));
  const tests = Object.entries(await rowsOf(page, '#tests'));
  expect(tests.filter(([, [error, limit]]) => !(numberIn(error) > 0 && numberIn(error) <= numberIn(limit)))).toEqual(
    [],
  );
  expect(report).toMatch(/Self-tests: (\d\d) of \1 passed/);
  for (const name of ['Frame: encodeUpdate', 'Grid, 2D: solve', 'Grid, 3D: encodeUpdate'])
    expect(report).toContain(`pass  ${name}`);

  const software = (await fact(page, 'Kind')) !== 'hardware';
  expect(Object.keys(await rowsOf(page, '#benchmark'))).toEqual([software ? 'software adapter' : 'GPU', 'CPU']);
  const frames = await rowsOf(page, '#frames');
  expect(Object.keys(frames)).toEqual(
    ['Matrix', 'Grid'].map((name) => `${name}, on the ${software ? 'software adapter' : 'GPU'}`),
  );
  const stamped = (await fact(page, 'Timestamps')) === 'offered';
  for (const [, byTimestamps] of Object.values(frames))
    expect(byTimestamps).toMatch(stamped ? /^[\d.]+ m?s$/ : /^none$/);
  expect(await textOf(page, '#source')).toContain('solver.encode(encoder, { b, x }');
  expect(report.includes('its times say nothing about any GPU')).toBe(software);
  expect(await overflowsSideways(page)).toBe(false);
});

/** Stands in for a driver that gets its sums wrong. */
function skipDispatches(): void {
  GPUComputePassEncoder.prototype.dispatchWorkgroups = () => undefined;
}

test('a faulty device fails', async () => {
  const page = await open('check.html', { screen: STILL_PHONE, prepare: skipDispatches });
  await page.locator('#tests tr:first-child .bad').waitFor();
  expect(await fact(page, 'Extra precision from pairs of f32')).toContain('fails');
});
