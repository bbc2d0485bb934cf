import type { Page } from 'playwright';
import { idle } from './reading.js';

/** Would make an element, or end a string, if it were taken for anything but text. */
export const MARKUP = '<img src=x>"\'`';

/** Drops files on the page together, and waits until it has dealt with them. */
export async function drop(page: Page, files: Record<string, string | Uint8Array>): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (entries) => {
      const transfer = new DataTransfer();
      for (const { name, bytes } of entries) transfer.items.add(new File([Uint8Array.from(bytes)], name));
      return transfer;
    },
    Object.entries(files).map(([name, contents]) => ({ name, bytes: [...Buffer.from(contents)] })),
  );
  await page.dispatchEvent('main', 'drop', { dataTransfer });
  await idle(page);
}
