import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { playwright } from '@vitest/browser-playwright';
import { chromium, type LaunchOptions } from 'playwright';
import { installedBrowsers } from '../../src/node/browsers.js';
import { unpackChromium } from '../../src/node/packaged-chromium.js';

/** Linux machines often have no GPU. Elsewhere Chromium takes the hardware, and falls back by itself. */
const SWIFTSHADER_FLAGS = [
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
  '--use-webgpu-adapter=swiftshader',
];

/** What makes Playwright launch a Chromium that has WebGPU. */
export function launchOptions(): LaunchOptions {
  const args = ['--enable-unsafe-webgpu', ...(process.platform === 'linux' ? SWIFTSHADER_FLAGS : [])];
  return { args, ...findBrowser() };
}

/** Vitest's Playwright provider, set to launch that browser. */
export function chromiumProvider(): ReturnType<typeof playwright> {
  return playwright({ launchOptions: launchOptions() });
}

function findBrowser(): LaunchOptions {
  const executablePath =
    process.env.CHROME_PATH || [...installedBrowsers(), chromium.executablePath()].find(existsSync);
  // With no browser at all, Playwright says how to install its own once a GPU test needs it.
  return executablePath ? { executablePath } : (packagedBrowser() ?? {});
}

/** The browser inside @sparticuz/chromium, with the libraries (NSS, expat) and fonts that a bare system lacks. */
function packagedBrowser(): LaunchOptions | undefined {
  const folder = unpackChromium(['chromium', 'swiftshader.tar', 'al2023.tar', 'fonts.tar']);
  if (!folder) return undefined;
  // The package's own fonts.conf names the folders of AWS Lambda.
  const fontConfig = join(folder, 'local-fonts.conf');
  writeFileSync(fontConfig, '<fontconfig><dir prefix="relative">fonts</dir></fontconfig>');
  const libraries = [join(folder, 'lib'), process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter);
  return {
    executablePath: join(folder, 'chromium'),
    env: { ...process.env, LD_LIBRARY_PATH: libraries, FONTCONFIG_FILE: fontConfig },
  };
}
