import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import * as vcycle from '../../src/index.js';
import { eventually, PHONE, useBrowser, type Visit } from './browser.js';
import { brightness, pictureOf } from './canvas.js';
import { copied, fact, figure, idle, numberIn, overflowsSideways, rowsOf, textOf } from './reading.js';

const open = useBrowser();
const N = 40;
const HEADER = '%%MatrixMarket matrix coordinate real';
const ENTRIES = Array.from({ length: N }, (_, i) => `${i + 1} ${i + 1} 2\n${i > 0 ? `${i + 1} ${i} -1\n` : ''}`);
const SECOND_DIFFERENCES = `${HEADER} symmetric\n${N} ${N} ${2 * N - 1}\n${ENTRIES.join('')}`;
const MARKUP = '<img src=x>"\'`';

async function openSolved(visit?: Visit): Promise<Page> {
  const page = await open('matrix.html', visit);
  await page.locator('#message.good').waitFor();
  return page;
}

async function drop(page: Page, name: string, contents: string | Buffer): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], name));
      return transfer;
    },
    [name, [...Buffer.from(contents)]] as const,
  );
  await page.dispatchEvent('#drop', 'drop', { dataTransfer });
  await idle(page);
}

async function downloadedX(page: Page): Promise<Float64Array> {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
  return vcycle.readVector(await readFile(await download.path()));
}

function expectValues(x: Float64Array, exact: (row: number) => number): void {
  expect(x).toHaveLength(N);
  for (const [i, value] of x.entries()) expect(value).toBeCloseTo(exact(i + 1), 4);
}

/** Runs the page's program with its imports handed in, and gives its x. */
function runProgram(code: string, files: Record<string, Buffer>): Promise<Float64Array> {
  const modules = { vcycle, 'node:fs/promises': { readFile: async (name: string) => files[name] } };
  const body = code.replace(/^import (.*) from (".*");$/gm, 'const $1 = modules[$2];');
  return new Function('modules', 'console', `return (async () => {${body}\nreturn x; })();`)(modules, { log() {} });
}

test('a dropped file is drawn, solved, compared and handed back', async () => {
  const page = await openSolved();
  const [name, contents] = [`${MARKUP}.mtx.gz`, gzipSync(SECOND_DIFFERENCES)];
  await drop(page, name, contents);
  expect(await textOf(page, '#name')).toBe(name);
  expect(await page.locator('main img').count()).toBe(0);
  expect(await fact(page, 'Size')).toBe(`${N} × ${N}`);
  expect(await figure(page, 'Entries')).toBe(3 * N - 2);
  expect(await textOf(page, '#description')).toMatch(/method +cg \(.+\)/);

  const pattern = await pictureOf(page, '#pattern');
  const entry = (row: number, column: number) => pattern.at([(column + 0.5) / N, (row + 0.5) / N]);
  expect(entry(10, 10)[1]).toBeGreaterThan(entry(10, 10)[0] + 100);
  expect(entry(10, 11)[0]).toBeGreaterThan(entry(10, 11)[2] + 100);
  expect(brightness(entry(10, 12))).toBeLessThan(30);

  expectValues(await downloadedX(page), (row) => row);
  expectValues(await runProgram(await copied(page), { [name]: contents }), (row) => row);

  await page.getByLabel('Back end').selectOption('WebGPU');
  await page.getByLabel('Preconditioner').selectOption('Jacobi');
  await page.setInputFiles('#vector-file', {
    name: 'b.txt',
    mimeType: 'text/plain',
    buffer: Buffer.from('1\n'.repeat(N)),
  });
  await eventually(() => fact(page, 'Right-hand side')).toBe('b.txt');
  expectValues(await downloadedX(page), (row) => (row * (N + 1 - row)) / 2);
  expect(await textOf(page, '#description')).toMatch(/back end +webgpu/);
  expect(await textOf(page, '#code')).toContain('{ preconditioner: "jacobi", backend: "webgpu", rtol: 1e-8 }');

  await page.click('#start-race');
  await idle(page);
  const residuals = Object.values(await rowsOf(page, '#race tbody')).map(([, residual]) => numberIn(residual));
  expect(residuals.map((residual) => residual <= 1e-8)).toEqual(new Array(5).fill(true));
});

test('a bad file is explained as text, and the page goes on', async () => {
  const page = await openSolved({ screen: PHONE });
  expect(await overflowsSideways(page)).toBe(false);
  await drop(page, `${MARKUP}${'long'.repeat(30)}`, `${HEADER} general\n2 2 1\n1 1 <img>\n`);
  expect(await textOf(page, '#refusal')).toMatch(/^<img src=x>.*line 3/is);
  expect(await page.locator('main img').count()).toBe(0);
  expect(await overflowsSideways(page)).toBe(false);

  await drop(page, 'wide.mtx', `${HEADER} general\n1 2 1\n1 2 5\n`);
  expect(await textOf(page, '#message.bad')).toContain('square');
  expect(await page.isDisabled('#download')).toBe(true);

  await page.getByRole('button', { name: 'Convection' }).tap();
  await page.locator('#message.good').waitFor();
  expect(await figure(page, 'True residual')).toBeLessThanOrEqual(1e-8);
  expect(await page.isHidden('#refusal')).toBe(true);
});
