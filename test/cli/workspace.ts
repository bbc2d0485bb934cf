import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterEach, beforeEach } from 'vitest';

export const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const CLI = inProject('dist/cli.js');

export const BANNER = '%%MatrixMarket matrix coordinate real general\n';

/** tridiag(-1, 2, -1), for which b = (5, 0, 0, 0) gives x = (4, 3, 2, 1). */
export const MATRIX =
  '%%MatrixMarket matrix coordinate real symmetric\n4 4 7\n1 1 2\n2 2 2\n3 3 2\n4 4 2\n2 1 -1\n3 2 -1\n4 3 -1\n';

/** A permutation, whose diagonal is zero. */
export const SWAP = `${BANNER}2 2 2\n1 2 1\n2 1 1\n`;

/** Gives each test a new folder that holds A.mtx and b.txt, and ways to run programs in it. */
export function useWorkspace() {
  let folder: string;
  const path = (name) => join(folder, name);
  const write = (name, data) => writeFileSync(path(name), data);
  const run = (program, args, input?) => spawnSync(program, args, { cwd: folder, input, encoding: 'utf8' });
  const vcycle = (line, input?) => run(process.execPath, [CLI, ...line.split(' ').filter(Boolean)], input);
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'vcycle-'));
    write('A.mtx', MATRIX);
    write('b.txt', '5\n0\n0\n0\n');
  });
  afterEach(() => rmSync(folder, { recursive: true }));
  return {
    path,
    write,
    run,
    vcycle,
    read: (name) => readFileSync(path(name)),
    list: () => readdirSync(folder).sort(),
    json: (line, input?) => JSON.parse(vcycle(`${line} --json`, input).stdout),
  };
}
