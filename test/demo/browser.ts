import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright';
import { afterAll, afterEach, beforeAll, expect, inject } from 'vitest';
import { launchOptions } from '../setup/chromium.js';

/** Only a page that hangs should run out of it. */
const PATIENCE_MS = 150_000;

/** Small and coarse, since a software adapter pays for every pixel. */
const DESKTOP: BrowserContextOptions = { viewport: { width: 1000, height: 760 }, deviceScaleFactor: 0.5 };
export const PHONE: BrowserContextOptions = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
/** For a test that looks at no picture. */
export const STILL_PHONE: BrowserContextOptions = { ...PHONE, deviceScaleFactor: 0.25, reducedMotion: 'reduce' };

/** Left to itself in a POSIX locale, a browser may name a language that Intl refuses, and uPlot then fails to load. */
const VISITOR: BrowserContextOptions = { locale: 'en-US', permissions: ['clipboard-read', 'clipboard-write'] };

const NO_GPU = ['--disable-gpu', '--disable-software-rasterizer'];

export interface Visit {
  screen?: BrowserContextOptions;
  /** Runs in the page before its own scripts. */
  prepare?: () => void;
}

export function removeWebGpu(): void {
  Reflect.deleteProperty(Navigator.prototype, 'gpu');
}

/**
 * Gives a function that opens a page. A test fails if its page logs an error or asks another site for anything.
 * With `gpu: false` the browser has no adapter, and spares the cost of painting its pages on an emulated one.
 */
export function useBrowser({ gpu = true } = {}): (file: string, visit?: Visit) => Promise<Page> {
  const site = inject('site');
  const complaints: string[] = [];
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ ...launchOptions(), ...(!gpu && { args: NO_GPU }) });
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(complaints.splice(0)).toEqual([]);
  });
  afterAll(() => browser.close());

  return async (file, { screen = DESKTOP, prepare } = {}) => {
    const context = await browser.newContext({ ...VISITOR, ...screen });
    context.setDefaultTimeout(PATIENCE_MS);
    if (prepare) await context.addInitScript(prepare);
    const page = await context.newPage();
    // Closing the page ends whatever wait the fault would have left hanging.
    const complain = (text: string): void => {
      complaints.push(text);
      page.close().catch(() => {});
    };
    page.on('console', (message) => message.type() === 'error' && complain(message.text()));
    page.on('pageerror', (error) => complain(String(error)));
    page.on('request', (request) => {
      const url = request.url();
      if (url.startsWith('http') && !url.startsWith(site)) complain(`A request for ${url}`);
    });
    await page.goto(`${site}${file}?size=small`);
    return page;
  };
}

export const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: PATIENCE_MS, interval: 200 });
