import type { Page } from 'playwright';

/** Fractions of an element's width and height. */
export type Spot = [x: number, y: number];
export type Colour = [red: number, green: number, blue: number];

export const brightness = ([red, green, blue]: Colour): number => (red + green + blue) / 3;

const WALL: Colour = [43, 51, 69];
export const isWall = (colour: Colour): boolean => colour.every((channel, k) => Math.abs(channel - WALL[k]) < 4);

export interface Picture {
  width: number;
  pixels: Colour[];
  at(spot: Spot): Colour;
  /** The share of all pixels that pass a test. */
  share(test: (colour: Colour, index: number) => boolean): number;
}

function boxOf(page: Page, selector: string): Promise<Record<'x' | 'y' | 'width' | 'height', number>> {
  return page.locator(selector).evaluate((element) => {
    element.scrollIntoView({ block: 'nearest' });
    const { x, y, width, height } = element.getBoundingClientRect();
    return { x, y, width, height };
  });
}

/** What a visitor sees of an element: a screenshot, which the browser decodes. */
export async function pictureOf(page: Page, selector = '#stage'): Promise<Picture> {
  const png = await page.screenshot({ clip: await boxOf(page, selector) });
  const { width, height, bytes } = await page.evaluate(async (base64) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))]));
    const context = new OffscreenCanvas(image.width, image.height).getContext('2d', { willReadFrequently: true });
    if (!context) throw new Error('No 2D context.');
    context.drawImage(image, 0, 0);
    const { width, height, data } = context.getImageData(0, 0, image.width, image.height);
    return { width, height, bytes: new Uint8Array(data.buffer) };
  }, png.toString('base64'));
  const pixels = Array.from(
    { length: width * height },
    (_, k): Colour => [bytes[4 * k], bytes[4 * k + 1], bytes[4 * k + 2]],
  );
  return {
    width,
    pixels,
    at: ([x, y]) => pixels[Math.floor(y * height) * width + Math.floor(x * width)],
    share: (test) => pixels.filter(test).length / pixels.length,
  };
}

async function onStage(page: Page, spots: Spot[]): Promise<{ x: number; y: number }[]> {
  const { x, y, width, height } = await boxOf(page, '#stage');
  return spots.map((spot) => ({ x: x + spot[0] * width, y: y + spot[1] * height }));
}

export async function dragMouse(page: Page, ...path: Spot[]): Promise<void> {
  const [first, ...rest] = await onStage(page, path);
  await page.mouse.move(first.x, first.y);
  await page.mouse.down();
  for (const { x, y } of rest) await page.mouse.move(x, y);
  await page.mouse.up();
}

/** Playwright's own touch screen can only tap. */
export async function dragFinger(page: Page, ...path: Spot[]): Promise<void> {
  const session = await page.context().newCDPSession(page);
  for (const [k, point] of (await onStage(page, path)).entries()) {
    await session.send('Input.dispatchTouchEvent', {
      type: k === 0 ? 'touchStart' : 'touchMove',
      touchPoints: [point],
    });
  }
  await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
}

export const choose = (page: Page, name: string): Promise<void> =>
  page.getByRole('radio', { name, exact: true }).check();
