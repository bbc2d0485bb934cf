import type { Page } from 'playwright';

export const numberIn = (text: string): number => Number.parseFloat(text.replaceAll(',', ''));

export const textOf = async (page: Page, selector: string): Promise<string> => (await page.textContent(selector)) ?? '';

/** The figure under a label. */
export const fact = (page: Page, label: string): Promise<string> => textOf(page, `dt:text-is("${label}") + dd`);

export const figure = async (page: Page, label: string): Promise<number> => numberIn(await fact(page, label));

/** A table's rows, by their first cells. The page may replace them at any time, so they are read in one go. */
export function rowsOf(page: Page, body: string): Promise<Record<string, string[]>> {
  return page.evaluate((selector) => {
    const rows = [...document.querySelectorAll(`${selector} tr`)];
    const texts = rows.map((row) => [...row.children].map((cell) => cell.textContent));
    return Object.fromEntries(texts.map(([name, ...cells]) => [name, cells]));
  }, body);
}

export const idle = (page: Page): Promise<void> => page.locator('#activity').waitFor({ state: 'hidden' });

/** Clicks a copy button, and gives what is then on the clipboard. */
export async function copied(page: Page): Promise<string> {
  await page.click('#copy');
  return page.evaluate(() => navigator.clipboard.readText());
}

export const overflowsSideways = (page: Page): Promise<boolean> =>
  page.evaluate((width) => document.documentElement.scrollWidth > width, page.viewportSize()?.width ?? 0);
