import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { eventually, PHONE, removeWebGpu, useBrowser } from './browser.js';
import { type Colour, choose, dragFinger, isWall, type Picture, pictureOf } from './canvas.js';
import { advance, holdFrames } from './frames.js';
import { numberIn, overflowsSideways, textOf } from './reading.js';

const open = useBrowser();

const isSqueezed = ([red, , blue]: Colour): boolean => red > blue + 60;
const isLiquid = (colour: Colour): boolean => Math.max(...colour) > 90 && !isWall(colour);

const tanksOf = async (page: Page): Promise<Record<'multigrid' | 'jacobi', Picture>> => ({
  multigrid: await pictureOf(page),
  jacobi: await pictureOf(page, '#jacobi-stage'),
});

const megabytes = async (page: Page, scheme: string): Promise<number> =>
  numberIn((await textOf(page, `#${scheme}-work`)).split(', ')[1]);

// Compiling the shaders takes a software adapter most of a visit, so one visit checks several things.
test("at equal bytes only Jacobi's liquid is squashed, and both tanks take a wall and a push", async () => {
  const page = await open('index.html', { screen: PHONE, prepare: holdFrames });
  await advance(page, 1);
  const full = (await pictureOf(page)).share(isLiquid);
  expect(full).toBeGreaterThan(0.35);

  // The dam breaks against a wall, which is drawn in one tank and stands in both.
  await choose(page, 'Draw walls');
  await dragFinger(page, [0.65, 0.2], [0.65, 0.99]);
  await advance(page, 15);
  const { multigrid, jacobi } = await tanksOf(page);
  expect(Math.abs(multigrid.share(isLiquid) / full - 1)).toBeLessThan(0.04);
  expect(jacobi.share(isLiquid) / full).toBeLessThan(0.85);
  expect(multigrid.share(isSqueezed)).toBeLessThan(0.01);
  expect(jacobi.share(isSqueezed)).toBeGreaterThan(0.05);
  for (const tank of [multigrid, jacobi]) {
    expect(isWall(tank.at([0.65, 0.9]))).toBe(true);
    expect(isLiquid(tank.at([0.6, 0.95]))).toBe(true);
    expect(isLiquid(tank.at([0.7, 0.95]))).toBe(false);
  }
  const ratio = (await megabytes(page, 'jacobi')) / (await megabytes(page, 'multigrid'));
  expect(ratio).toBeGreaterThanOrEqual(1);
  expect(ratio).toBeLessThan(1.1);

  await page.tap('#restart');
  await choose(page, 'Slosh');
  await dragFinger(page, [0.25, 0.5], [0.25, 0.2]);
  await advance(page, 3);
  for (const tank of Object.values(await tanksOf(page))) {
    expect(isLiquid(tank.at([0.25, 0.15]))).toBe(true);
    expect(isLiquid(tank.at([0.05, 0.15]))).toBe(false);
  }
  expect(await textOf(page, '#source')).toContain('solver.encodeUpdate(encoder)');
  expect(await page.isHidden('#notice')).toBe(true);
  expect(await overflowsSideways(page)).toBe(false);
});

test('with no WebGPU there is a picture of the tanks, and a way to what works', async () => {
  const page = await open('index.html', { prepare: removeWebGpu });
  const picture = page.locator('#still img');
  await eventually(() => picture.evaluate((image: HTMLImageElement) => image.naturalWidth)).toBeGreaterThan(0);
  expect(await page.isHidden('#stage')).toBe(true);
  expect(await page.locator('#still a').allTextContents()).toEqual(['Heat', 'Mesh', 'Your matrix', 'the docs']);
});
