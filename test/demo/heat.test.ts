import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { eventually, PHONE, useBrowser, type Visit } from './browser.js';
import { brightness, type Colour, choose, dragFinger, dragMouse, type Picture, pictureOf } from './canvas.js';
import { fact, figure, idle, numberIn, overflowsSideways, rowsOf, textOf } from './reading.js';

const open = useBrowser();
const HOT = 200;
const COLD = 30;

async function openPlate(visit?: Visit): Promise<Page> {
  const page = await open('heat.html', visit);
  await fact(page, 'Residual');
  return page;
}

async function meanTemperature(page: Page): Promise<number> {
  await idle(page);
  expect(await figure(page, 'Residual')).toBeLessThanOrEqual(1e-6);
  return figure(page, 'Mean temperature');
}

test('a finer level has more borders, and the field follows the brush', async () => {
  const page = await openPlate();
  const pictureWith = async (level: string): Promise<Picture> => {
    await choose(page, level);
    await page.evaluate(() => new Promise(requestAnimationFrame));
    return pictureOf(page);
  };
  const { pixels: plain } = await pictureWith('Off');
  const isBorder = (colour: Colour, index: number): boolean => brightness(colour) > brightness(plain[index]) + 20;
  const coarse = (await pictureWith('Level 2')).share(isBorder);
  expect(coarse).toBeGreaterThan(0.01);
  expect((await pictureWith('Level 1')).share(isBorder)).toBeGreaterThan(1.5 * coarse);

  await choose(page, 'Off');
  await page.click('#clear');
  expect(await meanTemperature(page)).toBe(0);
  await eventually(async () => (await pictureOf(page)).share((colour) => brightness(colour) < COLD)).toBeGreaterThan(
    0.98,
  );

  // A closed ring of heaters holds all that is inside it at their own temperature.
  await choose(page, 'Heater');
  await dragMouse(page, [0.3, 0.3], [0.7, 0.3], [0.7, 0.7], [0.3, 0.7], [0.3, 0.3]);
  const bare = await meanTemperature(page);
  await eventually(async () => brightness((await pictureOf(page)).at([0.5, 0.5]))).toBeGreaterThan(HOT);
  const picture = await pictureOf(page);
  expect(brightness(picture.at([0.02, 0.03]))).toBeLessThan(COLD);
  expect(brightness(picture.at([0.25, 0.5]))).toBeGreaterThan(brightness(picture.at([0.1, 0.5])) + 40);

  await choose(page, 'Insulator');
  await dragMouse(page, [0.04, 0.05], [0.04, 0.95]);
  const insulated = await meanTemperature(page);
  expect(insulated).toBeGreaterThan(bare + 3);
  await choose(page, 'Conductor');
  await dragMouse(page, [0.001, 0.5], [0.2, 0.5]);
  expect(await meanTemperature(page)).toBeLessThan(insulated - 3);
});

test('on a phone a finger paints, and AMG wins the race', async () => {
  const page = await openPlate({ screen: PHONE });
  const before = await meanTemperature(page);
  await page.getByRole('radio', { name: 'Heater' }).tap();
  await dragFinger(page, [0.9, 0.2], [0.9, 0.5], [0.9, 0.8]);
  await eventually(async () => brightness((await pictureOf(page)).at([0.9, 0.75]))).toBeGreaterThan(HOT);
  expect(await meanTemperature(page)).toBeGreaterThan(before);
  expect(await overflowsSideways(page)).toBe(false);

  await page.click('#start-race');
  await idle(page);
  const lanes = await rowsOf(page, '#race tbody');
  expect(Object.keys(lanes)).toHaveLength(5);
  for (const [, residual] of Object.values(lanes)) expect(numberIn(residual)).toBeLessThanOrEqual(1e-6);
  expect(10 * numberIn(lanes.AMG[0])).toBeLessThan(numberIn(lanes.Jacobi[0]));
  const isOrange = ([red, , blue]: Colour): boolean => red > 200 && blue < 120;
  expect((await pictureOf(page, '#race .plot')).share(isOrange)).toBeGreaterThan(0.002);
  const software = (await page.getAttribute('#adapter', 'class')) === 'software';
  expect(await textOf(page, '#race')).toContain(software ? 'Timed on the software adapter' : 'Timed on the GPU');
  expect((await textOf(page, '#grid-note')).includes('emulated')).toBe(software);
});
