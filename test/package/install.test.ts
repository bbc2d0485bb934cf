// The packed package, installed in an empty folder.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import { expect, inject, test } from 'vitest';
import { bundleSite, codeBlocks, ROOT, run, runModule, scratchFolder, visit } from './tools.js';

const app = scratchFolder();
cpSync(inject('installed'), app, { recursive: true, verbatimSymlinks: true });
const dist = join(app, 'node_modules/vcycle/dist');
const npm = (line, cwd) => run('npm', line.split(' '), { cwd, shell: process.platform === 'win32' });

const page = (from) => `<!doctype html><link rel="icon" href="data:,"><output></output>
  <script type="module">
    import { solve } from '${from('index')}';
    import { poisson2d } from '${from('gallery')}';
    const { A, b } = poisson2d(16);
    const { status, stats } = await solve(A, b, { backend: 'webgpu', worker: true, preconditioner: 'jacobi' });
    document.querySelector('output').textContent = status + ' on ' + stats.backend;
  </script>`;

test("the README's example and the command run, with no other package", async () => {
  const [example] = codeBlocks(readFileSync(join(ROOT, 'README.md'), 'utf8'), 'js');
  expect(await runModule(example, app)).toMatch(/^true /);
  expect(await npm('exec --offline -- vcycle solve --gallery poisson2d --size 32', app)).toMatch(/Converged/);
  expect(readdirSync(join(app, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['vcycle']);
});

test('a Vite app sets up in a worker, with no configuration', async () => {
  writeFileSync(
    join(app, 'index.html'),
    page((entry) => (entry === 'index' ? 'vcycle' : 'vcycle/gallery')),
  );
  await bundleSite(app, join(app, 'site'));
  expect(await visit(join(app, 'site'))).toBe('converged on webgpu');
});

test('so does a page that loads the modules with no bundler', async () => {
  writeFileSync(
    join(app, 'plain.html'),
    page((entry) => `./node_modules/vcycle/dist/${entry}.js`),
  );
  expect(await visit(app, 'plain.html')).toBe('converged on webgpu');
});

test.each([
  ['vcycle.min.js', '<script src="vcycle.min.js"></script><script type="module">'],
  ['vcycle.module.min.js', `<script type="module">import * as vcycle from './vcycle.module.min.js';`],
])('%s needs no other file for a matrix or a grid, a worker or WebGPU', async (file, opening) => {
  const site = join(app, `only-${file}`);
  cpSync(join(dist, file), join(site, file));
  writeFileSync(
    join(site, 'index.html'),
    `<!doctype html><link rel="icon" href="data:,"><output></output>${opening}
      const { A, b } = vcycle.poisson2d(16);
      const matrix = await vcycle.solve(A, b, { backend: 'webgpu', worker: true, preconditioner: 'jacobi' });
      const grid = await (await vcycle.createGridSolver({ size: [16, 16], boundary: 'open' })).solve(b);
      const agree = matrix.x.every((entry, i) => Math.abs(entry - grid.x[i]) < 1e-5);
      const requests = performance.getEntriesByType('resource').filter(({ name }) => name.startsWith('http'));
      document.querySelector('output').textContent = [matrix.status, agree, requests.length];
    </script>`,
  );
  expect(await visit(site)).toBe('converged,true,1');
});

test('the classic script is ASCII, since a page may read it in any encoding', () => {
  expect(readFileSync(join(dist, 'vcycle.min.js'), 'utf8').match(/\P{ASCII}/gu)).toBeNull();
});

test('every source that a map names is in the package', () => {
  const maps = readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.map'));
  const sources = maps.flatMap((file) =>
    JSON.parse(readFileSync(join(dist, file), 'utf8')).sources.map((source) => join(dist, dirname(file), source)),
  );
  expect(sources).toContain(join(dist, '../src/api/solve.ts'));
  expect(sources.filter((source) => !existsSync(source))).toEqual([]);
});

test.each(['errors.js', 'vcycle.min.js', 'vcycle.module.min.js'])('the map of %s leads to the right line', (file) => {
  const lines = readFileSync(join(dist, file), 'utf8').split('\n');
  expect(lines.join('\n')).toContain(`sourceMappingURL=${file}.map`);
  const mark = /name ?= ?.VcycleError/;
  const line = lines.findIndex((text) => mark.test(text));
  const map = new SourceMap(JSON.parse(readFileSync(join(dist, `${file}.map`), 'utf8')));
  const { originalSource, originalLine } = map.findEntry(line, lines[line].search(mark));
  expect(originalSource).toBe('../src/errors.ts');
  expect(readFileSync(join(dist, originalSource), 'utf8').split('\n')[originalLine]).toMatch(mark);
});

/** The entry chunk and all that it imports statically. What is behind an `import()` loads only when it is needed. */
function loadedUpFront(output) {
  const chunks = new Set(output.filter(({ isEntry }) => isEntry));
  for (const { imports } of chunks)
    for (const name of imports) chunks.add(output.find(({ fileName }) => fileName === name));
  return [...chunks];
}

test('a browser bundle of solve loads at most 100 kB gzipped up front, and holds no Node code', async () => {
  writeFileSync(join(app, 'only-solve.js'), "import { solve } from 'vcycle'; globalThis.solve = solve;");
  const options = { write: false, rolldownOptions: { input: join(app, 'only-solve.js') } };
  const { output } = await build({ root: app, configFile: false, logLevel: 'error', build: options });
  const upFront = loadedUpFront(output);
  expect(upFront.map(({ code }) => code).join()).toContain('globalThis.solve');
  expect(upFront.reduce((sum, { code }) => sum + gzipSync(code).length, 0)).toBeLessThanOrEqual(100_000);
  expect(output.map(({ code, source }) => code ?? source).join()).not.toMatch(
    /node:|worker_threads|process\.|vk_swiftshader/,
  );
});

test('a browser bundle of the grid solver loads at most 50 kB gzipped up front, and no sparse kernel at all', async () => {
  const input = join(app, 'only-grid.js');
  writeFileSync(input, "import { createGridSolver } from 'vcycle/grid'; globalThis.create = createGridSolver;");
  const options = { write: false, rolldownOptions: { input } };
  const { output } = await build({ root: app, configFile: false, logLevel: 'error', build: options });
  const upFront = loadedUpFront(output);
  expect(upFront.map(({ code }) => code).join()).toContain('globalThis.create');
  expect(upFront.reduce((sum, { code }) => sum + gzipSync(code).length, 0)).toBeLessThanOrEqual(50_000);
  expect(output.map(({ code }) => code).join()).not.toMatch(/quad-product|slice-product/);
  expect(
    output
      .map(({ name }) => name)
      .filter((name) => /binary|fallback/.test(name))
      .sort(),
  ).toEqual(['grid-binary', 'grid-fallback']);
});

test.each(['vcycle', 'vcycle/grid'])('a bundle of %s for Node keeps its way to threads', async (entry) => {
  const input = join(app, 'for-node.js');
  writeFileSync(input, `import '${entry}';`);
  const options = { ssr: input, write: false };
  const config = { root: app, configFile: false, logLevel: 'error', ssr: { noExternal: ['vcycle'] } };
  const { output } = await build({ ...config, build: options });
  expect(output.map(({ code }) => code).join()).toMatch(/Reflect\.set\(globalThis, NATIVE_THREADS/);
});

test('exports what is meant to be public, and nothing else', async () => {
  const names = (entry) => runModule(`console.log(Object.keys(await import('${entry}')).join(' '))`, app);
  expect(await names('vcycle')).toBe(
    'MatrixBuilder SparseMatrix VcycleError createPreconditioner createSolver factorize readMatrix readMatrixMarket readVector readVectors solve writeMatrixMarket\n',
  );
  expect(await names('vcycle/grid')).toBe('Cell createGridSolver\n');
  expect(await names('vcycle/gallery')).toBe(
    'aniso2d convdiff2d elasticity3d jump3d neumann2d poisson2d poisson3d spe10\n',
  );
});
