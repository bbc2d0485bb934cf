import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Plugin } from 'vite';

/** Brings src/wasm/generated up to date before anything imports it. */
export function kernels(): Plugin {
  const script = fileURLToPath(new URL('build.js', import.meta.url));
  return { name: 'kernels', config: () => void execFileSync(process.execPath, [script], { stdio: 'inherit' }) };
}
