import { expect, test } from 'vitest';
import { eventually, STILL_PHONE, useBrowser } from './browser.js';
import { drop } from './files.js';
import { figure, textOf } from './reading.js';

const open = useBrowser();

test('Your matrix solves on WebGPU when asked to', async () => {
  const page = await open('matrix.html', { screen: STILL_PHONE });
  await drop(page, { 'A.csv': '4,-1,0,0\n-1,4,-1,0\n0,-1,4,-1\n0,0,-1,4\n' });
  await page.getByLabel('Preconditioner').selectOption('Jacobi');
  await page.getByLabel('Back end').selectOption('WebGPU');
  await eventually(() => textOf(page, '#description:visible')).toMatch(/back end +webgpu/);
  expect(await figure(page, 'True residual')).toBeLessThanOrEqual(1e-8);
  expect(await textOf(page, '#code')).toContain('backend: "webgpu"');
});
