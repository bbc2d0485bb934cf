import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { eventually, PHONE, removeWebGpu, useBrowser } from './browser.js';
import { brightness, type Colour, choose, dragFinger, dragMouse, pictureOf } from './canvas.js';
import { fact, figure, idle, numberIn, overflowsSideways, rowsOf, textOf } from './reading.js';

const open = useBrowser({ gpu: false });
const HOT = 200;
const COLD = 30;

async function meanAfter(page: Page, action: () => Promise<void>): Promise<number> {
  const before = await fact(page, 'Mean temperature');
  await action();
  await eventually(() => fact(page, 'Mean temperature')).not.toBe(before);
  // A drag is several strokes, and the page is done once a few frames bring no new solve.
  const frames = () =>
    page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  await eventually(async () => {
    const facts = await textOf(page, '#facts');
    await frames();
    return facts === (await textOf(page, '#facts'));
  }).toBe(true);
  expect(await figure(page, 'Residual')).toBeLessThanOrEqual(1e-6);
  return figure(page, 'Mean temperature');
}

test('with no WebGPU the temperature follows heaters, materials and walls', async () => {
  const page = await open('heat.html', { prepare: removeWebGpu });
  expect(await meanAfter(page, () => page.click('#clear'))).toBe(0);
  expect((await pictureOf(page)).share((colour) => brightness(colour) < COLD)).toBeGreaterThan(0.98);

  // A closed ring of heaters holds all that is inside it at their own temperature.
  await choose(page, 'Heater');
  const bare = await meanAfter(page, () => dragMouse(page, [0.3, 0.3], [0.7, 0.3], [0.7, 0.7], [0.3, 0.7], [0.3, 0.3]));
  const picture = await pictureOf(page);
  expect(brightness(picture.at([0.5, 0.5]))).toBeGreaterThan(HOT);
  expect(brightness(picture.at([0.02, 0.03]))).toBeLessThan(COLD);

  await choose(page, 'Insulator');
  const insulated = await meanAfter(page, () => dragMouse(page, [0.04, 0.05], [0.04, 0.95]));
  expect(insulated).toBeGreaterThan(bare + 3);
  await choose(page, 'Conductor');
  expect(await meanAfter(page, () => dragMouse(page, [0.001, 0.5], [0.2, 0.5]))).toBeLessThan(insulated - 3);

  // No heat passes a wall from rim to rim.
  expect(brightness((await pictureOf(page)).at([0.82, 0.5]))).toBeGreaterThan(3 * COLD);
  await choose(page, 'Wall');
  await meanAfter(page, () => dragMouse(page, [0.77, 0.01], [0.77, 0.99]));
  expect(brightness((await pictureOf(page)).at([0.82, 0.5]))).toBeLessThan(COLD);
  expect(await page.isHidden('#notice')).toBe(true);
  expect(await textOf(page, '#source')).toContain('solver.update(');
});

test('on a phone a finger paints, and AMG wins the race', async () => {
  const page = await open('heat.html', { screen: PHONE });
  const before = await figure(page, 'Mean temperature');
  await choose(page, 'Heater');
  expect(await meanAfter(page, () => dragFinger(page, [0.9, 0.2], [0.9, 0.8]))).toBeGreaterThan(before);
  expect(brightness((await pictureOf(page)).at([0.9, 0.75]))).toBeGreaterThan(HOT);
  expect(await overflowsSideways(page)).toBe(false);

  await page.click('#start-race');
  await idle(page);
  const lanes = await rowsOf(page, '#race tbody');
  expect(Object.keys(lanes)).toHaveLength(5);
  for (const [, residual] of Object.values(lanes)) expect(numberIn(residual)).toBeLessThanOrEqual(1e-6);
  expect(10 * numberIn(lanes.AMG[0])).toBeLessThan(numberIn(lanes.Jacobi[0]));
  const isOrange = ([red, , blue]: Colour): boolean => red > 200 && blue < 120;
  expect((await pictureOf(page, '#race .plot')).share(isOrange)).toBeGreaterThan(0.002);
});
