// Serves dist/ and the benchmark to Chromium, and runs a module there.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { chromium } from 'playwright';
import { installedBrowsers } from '../../dist/node/browsers.js';

const PROJECT = new URL('../../', import.meta.url);
const PAGE_FILES = /^\/(dist|bench)\/[\w./-]+\.js$/;

/** First whatever adapter the machine has. Linux offers SwiftShader only if told to. */
const FLAGS = ['--enable-unsafe-webgpu', ...(process.platform === 'linux' ? ['--enable-features=Vulkan'] : [])];
const SOFTWARE_FLAGS = [
  ...FLAGS,
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
  '--use-webgpu-adapter=swiftshader',
];

async function respond({ url }, response) {
  const { pathname } = new URL(url, 'http://localhost');
  if (pathname === '/') return response.writeHead(200, { 'content-type': 'text/html' }).end('<!doctype html>');
  const script = PAGE_FILES.test(pathname) && (await readFile(new URL(`.${pathname}`, PROJECT)).catch(() => {}));
  response.writeHead(script ? 200 : 404, { 'content-type': 'text/javascript' }).end(script || '');
}

/** Gives nothing if the browser has no adapter under these flags. */
async function measureIn(args, address, call) {
  const browser = await chromium.launch({ args, executablePath: process.env.CHROME_PATH || installedBrowsers()[0] });
  try {
    const page = await browser.newPage();
    await page.goto(address);
    if (!(await page.evaluate(async () => !!(await navigator.gpu?.requestAdapter())))) return undefined;
    return await page.evaluate(async ([path, given]) => (await import(path)).measure(given), call);
  } finally {
    await browser.close();
  }
}

/** What the function `measure` of a module in this folder gives for `argument`. */
export async function measureInPage(module, argument) {
  const server = createServer(respond).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const where = [`http://127.0.0.1:${server.address().port}/`, [`/bench/drivers/${module}`, argument]];
    const figures = (await measureIn(FLAGS, ...where)) ?? (await measureIn(SOFTWARE_FLAGS, ...where));
    if (!figures) throw new Error('Chromium has no WebGPU adapter.');
    return figures;
  } finally {
    server.close();
  }
}
