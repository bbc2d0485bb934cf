import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { eventually, PHONE, useBrowser } from './browser.js';
import { brightness, type Colour, choose, dragFinger, dragMouse, pictureOf, type Spot } from './canvas.js';
import { fact, figure, idle, numberIn, overflowsSideways, rowsOf, textOf } from './reading.js';

const open = useBrowser();
const CELLS = 96 * 64;
const SETTLING_READINGS = 5;
const WALL: Colour = [43, 51, 69];

const isWall = (colour: Colour): boolean => colour.every((channel, k) => Math.abs(channel - WALL[k]) < 4);
const isSmoke = (colour: Colour): boolean => Math.max(...colour) - Math.min(...colour) > 60;
const colourAt = async (page: Page, spot: Spot): Promise<Colour> => (await pictureOf(page)).at(spot);

/** A scheme's figures, once several readings have come in since the call. */
async function reading(page: Page, scheme: string): Promise<{ megabytes: number; divergence: number }> {
  await page.locator('#readings').evaluate((body, readings) => {
    let seen = 0;
    return new Promise<void>((resolve) => {
      new MutationObserver(() => ++seen >= readings && resolve()).observe(body, { childList: true });
    });
  }, SETTLING_READINGS);
  const [, megabytes, divergence] = (await rowsOf(page, '#readings'))[scheme].map(numberIn);
  return { megabytes, divergence };
}

function destroyDeviceOnDemand(): void {
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = async function (descriptor) {
    const device = await requestDevice.call(this, descriptor);
    addEventListener('lose-device', () => device.destroy());
    return device;
  };
}

// Compiling the shaders takes a software adapter most of a visit, so each visit checks several things.
test('at equal cost AMG leaves far less divergence than Jacobi, and a lost device is explained', async () => {
  const page = await open('index.html', { prepare: destroyDeviceOnDemand });
  const before = await figure(page, 'Fluid cells');
  await choose(page, 'Divergence');
  // A wall from top to bottom cuts the box into two, and each half's pressure floats on its own.
  await choose(page, 'Draw walls');
  await dragMouse(page, [0.8, 0.01], [0.8, 0.99]);
  await idle(page);
  const glow = async (): Promise<number> => (await pictureOf(page)).share((colour) => brightness(colour) > 110);

  const amg = await reading(page, 'AMG');
  const amgGlow = await glow();
  expect(before - (await figure(page, 'Fluid cells'))).toBeGreaterThanOrEqual(2 * 64);
  expect(isWall(await colourAt(page, [0.8, 0.5]))).toBe(true);
  await choose(page, 'Jacobi');
  const jacobi = await reading(page, 'Jacobi');

  expect(Math.abs(jacobi.megabytes / amg.megabytes - 1)).toBeLessThan(0.15);
  expect(amg.divergence).toBeGreaterThan(0);
  expect(amg.divergence).toBeLessThan(jacobi.divergence / 3);
  expect(await glow()).toBeGreaterThan(amgGlow);
  expect(await page.isHidden('#notice')).toBe(true);

  await page.evaluate(() => dispatchEvent(new Event('lose-device')));
  await page.getByText('The WebGPU device was lost.').waitFor();
  expect(await page.getByRole('button', { name: 'Reload' }).isVisible()).toBe(true);
  expect(await textOf(page, '#adapter')).toBe('Device lost');
});

test('on a phone the jets blow smoke, and a finger stirs, draws and erases', async () => {
  const page = await open('index.html', { screen: PHONE });
  await fact(page, 'Fluid cells');
  await dragFinger(page, [0.9, 0.3], [0.9, 0.5], [0.9, 0.7]);
  await eventually(async () => isSmoke(await colourAt(page, [0.9, 0.62]))).toBe(true);
  await eventually(async () => isSmoke(await colourAt(page, [0.13, 0.5]))).toBe(true);

  await page.tap('#clear');
  await eventually(() => figure(page, 'Fluid cells')).toBe(CELLS);
  await page.tap('#pause');
  await choose(page, 'Draw walls');
  await dragFinger(page, [0.5, 0.1], [0.6, 0.1], [0.7, 0.1]);
  await eventually(async () => isWall(await colourAt(page, [0.65, 0.1]))).toBe(true);
  await choose(page, 'Erase');
  await dragFinger(page, [0.65, 0.1]);
  await eventually(async () => isWall(await colourAt(page, [0.65, 0.1]))).toBe(false);
  expect(await overflowsSideways(page)).toBe(false);
});
