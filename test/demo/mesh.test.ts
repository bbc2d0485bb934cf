import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { eventually, PHONE, useBrowser } from './browser.js';
import { brightness, type Colour, dragFinger, dragMouse, pictureOf, type Spot } from './canvas.js';
import { drop, MARKUP } from './files.js';
import { figure, numberIn, overflowsSideways, textOf } from './reading.js';

const open = useBrowser({ gpu: false });
const TWO_PARTS = 'v 0 0 0\nv 4 0 0\nv 4 0 4\nv 0 0 4\nf 1 2 3 4\nv 5 0 0\nv 8 0 0\nv 8 0 4\nf -3 -2 -1\n';

/** The colour of the shortest distances. */
const isPale = ([red, green, blue]: Colour): boolean => red > 150 && green > 0.75 * red && blue > 0.45 * red;
const isGrey = (colour: Colour): boolean => brightness(colour) > 60 && Math.max(...colour) - Math.min(...colour) < 35;

/** How far across the picture the pale pixels are, on average, from 0 to 1. */
async function sourceAcross(page: Page): Promise<number> {
  const { pixels, width } = await pictureOf(page);
  const columns = pixels.flatMap((colour, index) => (isPale(colour) ? (index % width) / width : []));
  return columns.reduce((sum, column) => sum + column, 0) / columns.length;
}

async function pickAndTurnSphere(page: Page, drag: typeof dragMouse): Promise<void> {
  await page.getByRole('button', { name: 'Sphere' }).click();
  await page.getByRole('heading', { name: 'Sphere' }).waitFor();
  const right: Spot = [0.65, 0.5];
  await drag(page, right);
  await eventually(() => sourceAcross(page)).toBeCloseTo(right[0], 1);
  expect(numberIn(await textOf(page, '#furthest')) / Math.PI).toBeCloseTo(1, 1);
  await drag(page, [0.6, 0.2], [0.5, 0.2], [0.35, 0.2]);
  await eventually(() => sourceAcross(page)).toBeLessThan(0.48);
  expect(await overflowsSideways(page)).toBe(false);
}

test('with no GPU, a mouse picks a point of the sphere and turns it', async () => {
  const page = await open('mesh.html');
  await pickAndTurnSphere(page, dragMouse);
  expect(await textOf(page, '#source')).toContain('await factorize(L, { fixed: roots })');
});

test('a finger does too; a file replaces the mesh, a bad one leaves it, and their text stays text', async () => {
  const page = await open('mesh.html', { screen: PHONE });
  await pickAndTurnSphere(page, dragFinger);
  const name = `${MARKUP}${'long'.repeat(30)}.obj`;
  await drop(page, { 'parts.mtl': 'newmtl red\n', [name]: TWO_PARTS });
  expect(await textOf(page, '#name')).toBe(name);
  expect([await figure(page, 'Triangles'), await figure(page, 'Separate parts')]).toEqual([3, 2]);
  await eventually(async () => (await pictureOf(page)).share(isGrey)).toBeGreaterThan(0.02);

  await page.setInputFiles('#mesh-file', {
    name: MARKUP,
    mimeType: 'text/plain',
    buffer: Buffer.from('v 0 0 <img>\n'),
  });
  await eventually(() => textOf(page, '#refusal')).toBe(`${MARKUP}: Line 1: "<img>" is not a finite number.`);
  expect(await textOf(page, '#name')).toBe(name);
  expect((await pictureOf(page)).share(isGrey)).toBeGreaterThan(0.02);
  expect(await page.locator('main img').count()).toBe(0);
  expect(await overflowsSideways(page)).toBe(false);
});
