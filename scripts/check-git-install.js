// Installs the last commit from a git URL into an empty folder, and runs every entry and the command there.
// npm clones it, installs its tools and builds it, which is too slow for `npm test`.
import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const PROGRAM = `
  import { solve } from 'vcycle';
  import { poisson2d } from 'vcycle/gallery';
  import { createGridSolver } from 'vcycle/grid';
  const { A, b } = poisson2d(32);
  const grid = await createGridSolver({ size: [32, 32], boundary: 'open' });
  console.log((await solve(A, b)).status, (await grid.solve(b)).status);`;

const run = (command, cwd) => execSync(command, { cwd, encoding: 'utf8' }).trim();

const url = `git+${pathToFileURL(run('git rev-parse --show-toplevel'))}#${run('git rev-parse HEAD')}`;
const app = mkdtempSync(join(tmpdir(), 'vcycle-'));
try {
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  writeFileSync(join(app, 'program.mjs'), PROGRAM);
  run(`npm install --no-audit --no-fund "${url}"`, app);
  assert.equal(run('node program.mjs', app), 'converged converged');
  assert.match(run('npm exec --offline -- vcycle solve --gallery poisson2d --size 32', app), /Converged/);
  for (const file of ['types/index.d.ts', 'vcycle.min.js'])
    assert(existsSync(join(app, 'node_modules/vcycle/dist', file)), `dist/${file} was not installed.`);
  console.log('Installed from git, every entry and the command run.');
} finally {
  rmSync(app, { recursive: true });
}
