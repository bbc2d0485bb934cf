// The API reference and the docs, at api/ of the built site.
import { expect, inject, test } from 'vitest';
import { PHONE, useBrowser } from './browser.js';

const open = useBrowser();
const root = `${inject('site')}api/`;

/** Follows every link from the front page and the index. Gives each address's text, and the links that were met. */
async function crawl(): Promise<{ texts: Map<string, string | undefined>; links: URL[] }> {
  const texts = new Map<string, string | undefined>();
  const links = [new URL(root), new URL('modules.html', root)];
  for (const link of links) {
    const address = link.origin + link.pathname;
    if (texts.has(address)) continue;
    const response = await fetch(address);
    const text = response.ok ? await response.text() : undefined;
    texts.set(address, text);
    if (!text || !address.startsWith(root) || !response.headers.get('content-type')?.includes('html')) continue;
    for (const [, target] of text.matchAll(/<\w+ [^>]*?\b(?:href|src)="([^":]+)"/g))
      links.push(new URL(target, address));
  }
  return { texts, links };
}

test('every link and picture leads to a file, and to its heading', async () => {
  const { texts, links } = await crawl();
  const broken = links.filter(({ origin, pathname, hash }) => {
    const text = texts.get(origin + pathname);
    return text === undefined || (hash !== '' && !text.includes(`id="${decodeURIComponent(hash.slice(1))}"`));
  });
  expect([...new Set(broken.map(String))]).toEqual([]);
  expect([...texts.keys()]).toContain(`${root}functions/vcycle.createSolver.html`);
  expect([...texts.keys()].filter((address) => address.endsWith('.md'))).toEqual([]);
});

test('on a phone, a function shows its signature and example, and no page is too wide', async () => {
  const page = await open('api/functions/vcycle.createSolver.html', { screen: PHONE });
  expect(await page.locator('.tsd-signature').innerText()).toMatch(/A: SparseMatrix.*Promise<Solver>/s);
  expect(await page.locator('pre').innerText()).toContain('await createSolver(A)');
  for (const path of ['', 'interfaces/vcycle.Solver.html', 'documents/Preconditioners.html']) {
    await page.goto(root + path);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport?.width);
  }
});
