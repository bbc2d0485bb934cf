// Runs a module under the Deno from npm, with WebGPU switched on: node scripts/deno.js <module> [arguments]
// wgpu takes a hardware adapter where there is one, else lavapipe. VK_ICD_FILENAMES narrows the choice to one driver.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';

const deno = createRequire(import.meta.url).resolve('deno/bin.cjs');
const env = {
  // Mesa complains on stderr when this is unset, as it is in a container.
  XDG_RUNTIME_DIR: tmpdir(),
  ...process.env,
  // Unlike a flag, a variable also reaches the processes that Vitest forks.
  DENO_UNSTABLE_WEBGPU: '1',
  DENO_NO_UPDATE_CHECK: '1',
};
const args = [deno, 'run', '--allow-all', '--no-lock', ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, args, { env, stdio: 'inherit' }).status ?? 1;
