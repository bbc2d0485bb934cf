import { expect, test } from 'vitest';
import { removeWebGpu, useBrowser } from './browser.js';
import { fact, figure, textOf } from './reading.js';

const open = useBrowser();
const NOTICE = '#notice:visible';

function offerNoAdapter(): void {
  GPU.prototype.requestAdapter = async () => null;
}

test('with no WebGPU the pages that use it say so, and Your matrix solves on the CPU', async () => {
  const page = await open('index.html', { prepare: removeWebGpu });
  for (const name of ['Liquid', 'Fluid', 'Check this GPU', 'Your matrix']) {
    await page.getByRole('navigation').getByRole('link', { name }).click();
    await page.getByRole('heading', { name, level: 1 }).waitFor();
    expect(await textOf(page, NOTICE)).toContain('WebGPU is not available. This browser has none.');
  }
  expect(await figure(page, 'True residual')).toBeLessThanOrEqual(1e-8);
  expect(await fact(page, 'Solve, on the CPU')).toMatch(/s$/);
});

test('a browser with no adapter is told where to look', async () => {
  const page = await open('fluid.html', { prepare: offerNoAdapter });
  expect(await textOf(page, NOTICE)).toContain('hardware acceleration');
});
