import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { elasticity3d } from '../../src/gallery/index.js';
import { writeMatrixMarket } from '../../src/index.js';
import { codeBlocks, ROOT, run, runModule, scratchFolder } from './tools.js';

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

// The files that the command's samples name.
const folder = scratchFolder();
const { A, b } = elasticity3d(2);
writeFileSync(join(folder, 'A.mtx'), writeMatrixMarket(A));
writeFileSync(join(folder, 'A.mtx.gz'), gzipSync(writeMatrixMarket(A)));
writeFileSync(join(folder, 'b.mtx'), writeMatrixMarket(b));

describe.each(pages)('%s', (page) => {
  const text = readFileSync(join(ROOT, page), 'utf8');

  test('links to files that exist, and has no sample in a language that is not run', () => {
    const links = [...text.matchAll(/\]\(([^)#:]+)[)#]/g)].map(([, target]) => target);
    expect(links.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
    expect(codeBlocks(text, 'ts')).toEqual([]);
  });

  for (const [n, code] of codeBlocks(text, 'js').entries()) {
    test(`sample ${n + 1} runs`, async () => {
      const printed = await runModule(code);
      expect(printed).toMatch(/\S/);
      expect(printed).not.toMatch(/undefined|NaN|false|stagnated|max-iterations|diverged|breakdown/);
    });
  }

  for (const line of codeBlocks(text, 'sh')
    .flatMap((block) => block.split('\n'))
    .filter((line) => /vcycle (solve|info|compare)/.test(line))) {
    test.skipIf(process.platform === 'win32')(line, async () => {
      const command = line.replace(/(npx )?vcycle/, `"${process.execPath}" "${join(ROOT, 'dist/cli.js')}"`);
      expect(await run('sh', ['-c', command], { cwd: folder })).toMatch(/entries|nnz/);
    });
  }
});
