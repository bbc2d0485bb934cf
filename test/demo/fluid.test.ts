import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { eventually, PHONE, useBrowser } from './browser.js';
import { brightness, type Colour, choose, dragFinger, isWall, pictureOf } from './canvas.js';
import { advance, holdFrames } from './frames.js';
import { figure, numberIn, overflowsSideways, rowsOf, textOf } from './reading.js';

const open = useBrowser();
const AT_NEW_WALL = 'Divergence in the frame of your last wall';

const isSmoke = (colour: Colour): boolean => Math.max(...colour) - Math.min(...colour) > 60;

/** Runs frames until a figure is there. The page takes its readings only now and then. */
async function awaitFigure(page: Page, read: () => Promise<number>): Promise<number> {
  await eventually(() => advance(page, 1).then(read)).toBeGreaterThan(0);
  return read();
}

const column = (page: Page, scheme: string, index: number) => async (): Promise<number> =>
  numberIn((await rowsOf(page, '#readings'))[scheme]?.[index] ?? '');

function destroyDeviceOnDemand(): void {
  const { createCommandEncoder } = GPUDevice.prototype;
  GPUDevice.prototype.createCommandEncoder = function (descriptor) {
    addEventListener('lose-device', () => this.destroy());
    return createCommandEncoder.call(this, descriptor);
  };
}

// Compiling the shaders takes a software adapter most of a visit, so one visit checks several things.
test('a wall holds in its first frame, Jacobi does far worse at equal bytes, and a lost device is explained', async () => {
  const page = await open('fluid.html', { screen: PHONE, prepare: holdFrames });
  await page.evaluate(destroyDeviceOnDemand);
  await advance(page, 4);
  await dragFinger(page, [0.9, 0.3], [0.9, 0.7]);
  await advance(page, 1);
  const stirred = await pictureOf(page);
  expect(isSmoke(stirred.at([0.9, 0.6]))).toBe(true);
  expect(isSmoke(stirred.at([0.11, 0.5]))).toBe(true);

  // A wall across the jets cuts the box into two, and each half's pressure floats on its own.
  await choose(page, 'Draw walls');
  await dragFinger(page, [0.16, 0.01], [0.16, 0.99]);
  await choose(page, 'Divergence');
  await advance(page, 1);
  const walled = await pictureOf(page);
  expect(isWall(walled.at([0.16, 0.5]))).toBe(true);
  const glows = (colour: Colour): boolean => brightness(colour) > 110 && isSmoke(colour);
  expect(walled.share(glows)).toBeLessThan(0.002);
  expect(await awaitFigure(page, () => figure(page, AT_NEW_WALL))).toBeLessThan(0.01);

  await choose(page, 'Jacobi');
  await advance(page, 3);
  expect(await awaitFigure(page, column(page, 'Jacobi', 2))).toBeGreaterThan(10 * (await column(page, 'vcycle', 2)()));
  const ratio = (await column(page, 'Jacobi', 1)()) / (await column(page, 'vcycle', 1)());
  expect(ratio).toBeGreaterThanOrEqual(1);
  expect(ratio).toBeLessThan(1.1);
  expect((await pictureOf(page)).share(glows)).toBeGreaterThan(0.02);

  await page.tap('#pause');
  await choose(page, 'Erase');
  await dragFinger(page, [0.16, 0.1]);
  await advance(page, 1);
  expect(isWall((await pictureOf(page)).at([0.16, 0.1]))).toBe(false);
  expect(await overflowsSideways(page)).toBe(false);
  expect(await page.isHidden('#notice')).toBe(true);

  await page.evaluate(() => dispatchEvent(new Event('lose-device')));
  await page.getByText('The WebGPU device was lost.').waitFor();
  expect(await page.getByRole('button', { name: 'Reload' }).isVisible()).toBe(true);
  expect(await textOf(page, '#adapter')).toBe('Device lost');
});
