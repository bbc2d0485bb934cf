import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { launchOptions } from '../setup/chromium.js';
import { bundleSite, ROOT, run, scratchFolder, visit } from './tools.js';

const site = scratchFolder();
beforeAll(() => bundleSite(join(ROOT, 'examples'), site));

/** The middle of a unit square membrane under unit load, from its Fourier series. */
const MEMBRANE = 0.07367;

test.each(['three', 'typegpu'])('%s bends a membrane', async (name) => {
  const { status, highest } = JSON.parse(await visit(site, `?${name}`));
  expect(status).toBe('converged');
  expect(highest).toBeCloseTo(MEMBRANE, 3);
});

test('Node finds the middle of a rod', async () => {
  expect(await run(process.execPath, ['examples/node.js'])).toBe(
    'converged with the middle at 0.50\nconverged with the middle at 0.10\n',
  );
});

test('the headless Chrome test passes on the plain WebGPU simulation', async () => {
  const { executablePath, env = process.env } = launchOptions();
  const output = await run(process.execPath, ['--test-reporter=tap', 'examples/headless-chrome.js'], {
    env: { ...env, CHROME_PATH: executablePath },
  });
  expect(output).toMatch(/^# pass 1$/m);
});
