import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { chromium } from 'playwright';
import { build, preview } from 'vite';
import { afterAll, expect, onTestFinished } from 'vitest';
import { launchOptions } from '../setup/chromium.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** What a program prints. It rejects, with all its output, if the program fails. */
export const run = async (program, args, options = {}) =>
  (await promisify(execFile)(program, args, { cwd: ROOT, ...options })).stdout;

export const runModule = (code, cwd = ROOT) => run(process.execPath, ['--input-type=module', '--eval', code], { cwd });

export const codeBlocks = (markdown, language) =>
  [...markdown.matchAll(/^```(\w*)\n(.*?)^```/gms)].filter((block) => block[1] === language).map((block) => block[2]);

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'vcycle-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}

export const bundleSite = (root, outDir) =>
  build({ root, configFile: false, logLevel: 'error', build: { outDir, target: 'es2022' } });

/** Serves a folder as it is, opens a page of it in Chromium, and gives what its <output> comes to say. */
export async function visit(folder, path = '', headers = {}) {
  const server = await preview({
    configFile: false,
    root: folder,
    build: { outDir: folder },
    preview: { host: '127.0.0.1', port: 0, headers },
  });
  onTestFinished(() => server.close());
  const browser = await chromium.launch(launchOptions());
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const complaints = [];
  page.on(
    'console',
    (message) => (message.type() === 'error' || /invalid/i.test(message.text())) && complaints.push(message.text()),
  );
  const failure = new Promise((_, reject) => page.on('pageerror', reject));
  await page.goto(server.resolvedUrls.local[0] + path);
  const text = await Promise.race([failure, page.locator('output:not(:empty)').textContent({ timeout: 150_000 })]);
  expect(complaints.filter((complaint) => !/Content Security Policy/i.test(complaint))).toEqual([]);
  return text;
}
