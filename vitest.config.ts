import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import { bundle } from './scripts/bundle.js';
import { kernels } from './scripts/kernels/plugin.js';
import { wgsl } from './scripts/wgsl.js';

/** A software adapter on a busy machine can take a minute over what a GPU does in a blink. */
const TIMEOUT_MS = 180_000;

function project(name: string, options: TestProjectInlineConfiguration['test'] = {}): TestProjectInlineConfiguration {
  return { extends: true, test: { name, include: [`test/${name}/**/*.test.ts`], ...options } };
}

const KERNELS = 'test/setup/kernels.ts';
const onWebGpu = { setupFiles: [KERNELS, 'test/setup/require-webgpu.ts'], provide: { backend: 'webgpu' } };

/** Each of these needs a page of its own, in which no device has been asked for. */
const REPLACING_THE_ADAPTER = ['test/gpu/adapter.test.ts', 'test/gpu/faults.test.ts'];

/** The files of test/gpu that have a half for the CPU. */
function filesForBothBackends(): string[] {
  return readdirSync(new URL('test/gpu', import.meta.url), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.test.ts'))
    .map((name) => `test/gpu/${name.replaceAll('\\', '/')}`)
    .filter((path) => /\bBACKENDS\b/.test(readFileSync(new URL(path, import.meta.url), 'utf8')));
}

async function nodeProjects(): Promise<TestProjectInlineConfiguration[]> {
  const { chromiumProvider } = await import('./test/setup/chromium.js');
  const inChromium = (): TestProjectInlineConfiguration['test'] => ({
    ...onWebGpu,
    browser: {
      enabled: true,
      headless: true,
      provider: chromiumProvider(),
      instances: [{ browser: 'chromium' }],
      screenshotFailures: false,
      connectTimeout: TIMEOUT_MS,
    },
  });
  return [
    // The files of these two share a process, which loads the library once.
    project('host', { isolate: false, setupFiles: [KERNELS] }),
    project('cpu', {
      isolate: false,
      include: filesForBothBackends(),
      runner: 'test/setup/cpu-runner.ts',
      setupFiles: [KERNELS, 'test/setup/node-entry.ts'],
      provide: { backend: 'cpu' },
    }),
    project('cli', { globalSetup: ['test/setup/build.ts'] }),
    project('package', { globalSetup: ['test/setup/package.ts'] }),
    // One browser at a time, since each keeps every core busy on a software adapter.
    project('demo', { globalSetup: ['test/demo/site.ts'], fileParallelism: false }),
    // One page for all files, so that they share the default device and the shaders that it has compiled.
    project('gpu', { ...inChromium(), isolate: false, exclude: REPLACING_THE_ADAPTER }),
    project('adapter', { ...inChromium(), include: REPLACING_THE_ADAPTER }),
  ];
}

export default defineConfig({
  plugins: [kernels(), wgsl(), bundle()],
  test: {
    testTimeout: TIMEOUT_MS,
    hookTimeout: TIMEOUT_MS,
    // Deno has WebGPU of its own, so there the GPU tests need no browser.
    projects: 'Deno' in globalThis ? [project('gpu', onWebGpu)] : await nodeProjects(),
  },
});
