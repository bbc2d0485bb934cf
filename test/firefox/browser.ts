// Playwright drives only its own build of Firefox, so the installed one is given an address and the page reports back.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { createServer } from 'vite';

/** Shorter than the limit of Vitest's hook, so that a page that hangs still has its browser ended. */
const PATIENCE_MS = 150_000;
const VULKAN_DRIVERS = '/usr/share/vulkan/icd.d';
const PREFERENCES = {
  'dom.webgpu.enabled': true,
  'gfx.webgpu.ignore-blocklist': true,
  // A new profile would call on Mozilla's services. The page's address is a number, which needs no look-up.
  'network.dns.disabled': true,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
};

function findFirefox(): string {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['firefox-esr', 'firefox'].map((name) => join(folder, name)));
  const path = process.env.FIREFOX_PATH || onPath.find(existsSync);
  if (!path) throw new Error("Found no Firefox. Install it (Debian's firefox-esr), or set FIREFOX_PATH.");
  return path;
}

/** The variable that makes Vulkan take lavapipe, where that is installed. */
function lavapipe() {
  const names = existsSync(VULKAN_DRIVERS) ? readdirSync(VULKAN_DRIVERS) : [];
  const files = names.filter((name) => name.startsWith('lvp_icd')).map((name) => join(VULKAN_DRIVERS, name));
  return files.length > 0 ? { VK_ICD_FILENAMES: files.join(delimiter) } : {};
}

/** Opens an address in headless Firefox with a new profile, until `report` settles. */
async function openUntil(url: string, report: Promise<unknown>) {
  const executable = findFirefox();
  const profile = mkdtempSync(join(tmpdir(), 'vcycle-firefox-'));
  const preferences = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, 'user.js'), preferences.join(''));
  const firefox = spawn(executable, ['--headless', '--no-remote', '--profile', profile, url], {
    env: { ...lavapipe(), ...process.env },
    stdio: ['ignore', 'ignore', 'pipe'],
    timeout: PATIENCE_MS,
  });
  let log = '';
  firefox.stderr.on('data', (text) => {
    log += text;
  });
  const ended = new Promise((resolve) => firefox.on('error', resolve).on('exit', (code, why) => resolve(why ?? code)));
  const silence = ended.then((cause) => ({ failure: `It ended (${cause}) before the page reported.\n${log}` }));
  try {
    return await Promise.race([report, silence]);
  } finally {
    firefox.kill();
    await ended;
    // Its child processes may still be writing there.
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  }
}

/** Serves the repository, opens a page of it in Firefox, and gives what the page posts to /report. */
export async function reportOf(page: string) {
  let receive: (report: unknown) => void;
  const report = new Promise((resolve) => {
    receive = resolve;
  });
  const configureServer = ({ middlewares }) => {
    middlewares.use('/report', (request, response) => receive(json(request).finally(() => response.end())));
  };
  const server = await createServer({
    logLevel: 'error',
    plugins: [{ name: 'report', configureServer }],
    optimizeDeps: { noDiscovery: true },
    server: { host: '127.0.0.1', port: 0, watch: null },
  });
  try {
    await server.listen();
    const result = await openUntil(server.resolvedUrls.local[0] + page, report);
    if (result.failure) throw new Error(`Firefox: ${result.failure}`);
    return result;
  } finally {
    await server.close();
  }
}
