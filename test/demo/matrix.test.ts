import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { packTar } from 'modern-tar';
import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import * as vcycle from '../../src/index.js';
import { eventually, PHONE, useBrowser, type Visit } from './browser.js';
import { brightness, pictureOf } from './canvas.js';
import { drop, MARKUP } from './files.js';
import { copied, fact, figure, idle, numberIn, overflowsSideways, rowsOf, textOf } from './reading.js';

const open = useBrowser({ gpu: false });
const N = 40;
const HEADER = '%%MatrixMarket matrix coordinate real';
const ENTRIES = Array.from({ length: N }, (_, i) => `${i + 1} ${i + 1} 2\n${i > 0 ? `${i + 1} ${i} -1\n` : ''}`);
const SECOND_DIFFERENCES = `${HEADER} symmetric\n${N} ${N} ${2 * N - 1}\n${ENTRIES.join('')}`;
const ONES = '1\n'.repeat(N);
const ONES_AS_ARRAY = `%%MatrixMarket matrix array real general\n${N} 1\n${ONES}`;
const forOnes = (row: number): number => (row * (N + 1 - row)) / 2;

async function openSolved(visit?: Visit): Promise<Page> {
  const page = await open('matrix.html', visit);
  await page.locator('#message.good').waitFor();
  return page;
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

test('a dropped file is drawn, solved and handed back', async () => {
  const page = await openSolved();
  const [name, contents] = [`${MARKUP}.mtx.gz`, gzipSync(SECOND_DIFFERENCES)];
  await drop(page, { [name]: contents });
  expect(await textOf(page, '#caveats:visible')).toContain('this page made one up');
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

  await page.getByLabel('Preconditioner').selectOption('Jacobi');
  await page.setInputFiles('#vector-file', {
    name: 'b.txt',
    mimeType: 'text/plain',
    buffer: Buffer.from(ONES),
  });
  await eventually(() => fact(page, 'Right-hand side')).toBe('b.txt');
  expectValues(await downloadedX(page), forOnes);
  expect(await page.isHidden('#caveats')).toBe(true);
  expect(await textOf(page, '#code')).toContain('{ preconditioner: "jacobi", rtol: 1e-8 }');
});

test('b is used whether it comes with A, after it or in its archive', async () => {
  const page = await openSolved();
  const A = { 'A.mtx': SECOND_DIFFERENCES };
  await drop(page, { ...A, 'b.txt': ONES });
  expectValues(await downloadedX(page), forOnes);
  await drop(page, { 'b.json': JSON.stringify(Array(N).fill(2)), ...A });
  expectValues(await downloadedX(page), (row) => 2 * forOnes(row));

  const later = { [`${MARKUP}.mtx`]: Buffer.from(ONES_AS_ARRAY) };
  await drop(page, later);
  expect([await textOf(page, '#name'), await fact(page, 'Right-hand side')]).toEqual(['A.mtx', `${MARKUP}.mtx`]);
  expectValues(await runProgram(await copied(page), { ...later, 'A.mtx': Buffer.from(SECOND_DIFFERENCES) }), forOnes);
  expect(await page.locator('main img').count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollHeight)).toBeLessThan(2500);

  for (const files of [{}, A]) {
    await drop(page, { ...files, 'short.txt': '1\n2\n3\n' });
    expect(await textOf(page, '#refusal:visible')).toMatch(/^short.txt.* It has 3 rows, but the matrix has 40./);
    expect(await fact(page, 'Right-hand side')).toBe(`${MARKUP}.mtx`);
  }

  const members = Object.entries({ 'A/A.mtx': SECOND_DIFFERENCES, 'A/A_b.mtx': ONES_AS_ARRAY });
  const archive = await packTar(members.map(([name, body]) => ({ header: { name, size: body.length }, body })));
  await drop(page, { 'A.tar (1).gz': gzipSync(archive) });
  expect(await fact(page, 'Right-hand side')).toBe('A.tar (1).gz');
  expectValues(await downloadedX(page), forOnes);
});

async function compared(page: Page): Promise<Record<string, number>> {
  await page.click('#start-race');
  await idle(page);
  const rows = Object.entries(await rowsOf(page, '#race tbody'));
  return Object.fromEntries(rows.map(([name, [, residual]]) => [name, numberIn(residual)]));
}

test('Compare takes the preconditioners that suit the matrix', async () => {
  const page = await openSolved();
  expect(await textOf(page, '#code')).toContain('{ rtol: 1e-8, coordinates }');
  expect(await textOf(page, '#description')).toContain('near-null vectors are given');

  await drop(page, { 'blocks.mtx': SECOND_DIFFERENCES.replace('\n', '\n% ISTL_STRUCT blocked 2 2\n') });
  expect((await compared(page)).CPR).toBeLessThanOrEqual(1e-8);

  await drop(page, { 'A.mtx': SECOND_DIFFERENCES });
  const plain = await compared(page);
  const converged = Object.keys(plain).filter((name) => plain[name] <= 1e-8);
  expect(converged).toEqual(['auto', 'AMG', 'Classical AMG', 'Chebyshev', 'ILU(0)', 'Jacobi', 'ILUT', 'Direct']);

  const constrained = `${HEADER} symmetric\n${N + 1} ${N + 1} ${2 * N}\n${ENTRIES.join('')}${N + 1} 1 1\n`;
  await drop(page, { 'saddle.mtx': constrained });
  expect((await compared(page)).Schur).toBeLessThanOrEqual(1e-8);
  expect(await textOf(page, '#race .remarks')).toMatch(/Jacobi: .*diagonal/);
});

test('a bad file is explained as text, and the page goes on', async () => {
  const page = await openSolved({ screen: PHONE });
  expect(await overflowsSideways(page)).toBe(false);
  await drop(page, { [`${MARKUP}${'long'.repeat(30)}`]: `${HEADER} general\n2 2 1\n1 1 <img>\n` });
  expect(await textOf(page, '#refusal')).toMatch(/^<img src=x>.*line 3/is);
  expect(await page.locator('main img').count()).toBe(0);
  expect(await overflowsSideways(page)).toBe(false);

  await drop(page, { 'wide.mtx': `${HEADER} general\n1 2 1\n1 2 5\n` });
  expect(await textOf(page, '#refusal')).toContain('A must be square');
  expect(await textOf(page, '#name')).toMatch(/^elasticity3d/);

  await page.getByRole('button', { name: 'Convection' }).tap();
  await page.locator('#message.good').waitFor();
  expect(await figure(page, 'True residual')).toBeLessThanOrEqual(1e-8);
  expect(await page.isHidden('#refusal')).toBe(true);
});
