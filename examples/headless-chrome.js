// Tests a WebGPU simulation of your own, here webgpu.js, on a machine with no GPU: node examples/headless-chrome.js
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright';
import { createServer } from 'vite';

/** WebGPU on SwiftShader, the software adapter inside Chrome. */
const FLAGS = [
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
  '--use-webgpu-adapter=swiftshader',
];

test('an insulated plate keeps its heat', async (t) => {
  // WebGPU needs a secure page, which one from localhost is.
  const root = fileURLToPath(new URL('.', import.meta.url));
  const server = await createServer({ root, server: { port: 0 }, optimizeDeps: { noDiscovery: true } });
  t.after(() => server.close());
  await server.listen();

  const executablePath = process.env.CHROME_PATH;
  const browser = await chromium.launch({
    args: FLAGS,
    ...(executablePath ? { executablePath } : { channel: 'chrome' }),
  });
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${server.resolvedUrls.local[0]}?webgpu`);

  const { status, lowest, highest } = JSON.parse(
    await page.locator('output:not(:empty)').textContent({ timeout: 120_000 }),
  );
  assert.equal(status, 'converged');
  assert.ok(lowest > 0.95 && highest < 1.05, `the temperatures run from ${lowest} to ${highest}`);
});
