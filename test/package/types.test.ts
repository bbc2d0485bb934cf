// The packed declarations, under strict TypeScript with no `skipLibCheck`.
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { ROOT, run, scratchFolder } from './tools.js';

const app = scratchFolder();
cpSync(inject('installed'), app, { recursive: true });
cpSync(join(ROOT, 'test/package/types'), app, { recursive: true });

const COMPILERS = { 5: 'typescript-5', 7: '@typescript/native' };
const PAGE = { module: 'esnext', moduleResolution: 'bundler', lib: ['dom', 'es2022'] };
const WEBGPU = { ...PAGE, lib: [...PAGE.lib, 'esnext.disposable'] };
const NODE = { module: 'nodenext', lib: ['es2022'], types: ['node'] };

test.for([
  ['a page', 5, PAGE, ['anywhere.ts']],
  ['a page', 7, PAGE, ['anywhere.ts']],
  ['a page with @webgpu/types', 5, { ...WEBGPU, types: ['@webgpu/types'] }, ['anywhere.ts', 'webgpu.ts']],
  ["a page with the DOM's own WebGPU", 7, WEBGPU, ['anywhere.ts', 'webgpu.ts']],
  ['Node alone', 5, NODE, ['anywhere.ts']],
  ['Node alone', 7, NODE, ['anywhere.ts']],
])('%s type-checks under TypeScript %i', async ([, version, options, files]) => {
  const typeRoots = ['node_modules/@types', 'node_modules'].map((folder) => join(ROOT, folder));
  const compilerOptions = { strict: true, noEmit: true, target: 'es2022', typeRoots, types: [], ...options };
  writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  const tsc = join(ROOT, 'node_modules', COMPILERS[version], 'bin/tsc');
  // The compiler's own libraries take most of the time, and hold nothing of ours.
  const checking = run(process.execPath, [tsc, '--skipDefaultLibCheck'], { cwd: app });
  expect(await checking.catch(({ stdout, message }) => stdout || message)).toBe('');
});

test('only the bundled declarations are packed', () => {
  const files = readdirSync(join(app, 'node_modules/vcycle'), { recursive: true });
  // One for each entry and one that they share, and the same again for TypeScript before 5.7.
  expect(files.filter((file) => file.endsWith('.d.ts'))).toHaveLength(8);
});
