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

test('smoke on textures is left with no divergence to speak of', async () => {
  const { status, before, after } = JSON.parse(await visit(site, '?smoke'));
  expect(status).toBe('converged');
  expect(before).toBeGreaterThan(0.1);
  expect(after).toBeLessThan(3e-3 * before);
});

/** The middle of a unit cube with a unit source and cold faces, from its Fourier series. */
const CUBE = 0.05621;

test('three.js heats a cube', async () => {
  const { status, highest } = JSON.parse(await visit(site, '?three-grid'));
  expect(status).toBe('converged');
  expect(highest).toBeCloseTo(CUBE, 3);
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
