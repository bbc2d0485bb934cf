// The packed package, installed in an empty folder.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import { beforeAll, expect, test } from 'vitest';
import { bundleSite, codeBlocks, ROOT, run, runModule, scratchFolder, visit } from './tools.js';

const app = scratchFolder();
const npm = (line, cwd) => run('npm', line.split(' '), { cwd, shell: process.platform === 'win32' });

beforeAll(async () => {
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  await npm(`pack ${ROOT} --ignore-scripts`, app);
  const tarball = readdirSync(app).find((name) => name.endsWith('.tgz'));
  await npm(`install ./${tarball} --offline --no-audit --no-fund`, app);
});

const page = (from) => `<!doctype html><link rel="icon" href="data:,"><output></output>
  <script type="module">
    import { solve } from '${from('index')}';
    import { poisson2d } from '${from('gallery')}';
    const { A, b } = poisson2d(32);
    const { status, stats } = await solve(A, b, { backend: 'webgpu', worker: true });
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

test('so does a page with no bundler', async () => {
  writeFileSync(
    join(app, 'plain.html'),
    page((entry) => `./node_modules/vcycle/dist/${entry}.js`),
  );
  expect(await visit(app, 'plain.html')).toBe('converged on webgpu');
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
    'MatrixBuilder SparseMatrix VcycleError createPreconditioner createSolver factorize readMatrixMarket readVector solve writeMatrixMarket\n',
  );
  expect(await names('vcycle/grid')).toBe('Cell createGridSolver\n');
  expect(await names('vcycle/gallery')).toBe(
    'aniso2d convdiff2d elasticity3d jump3d neumann2d poisson2d poisson3d spe10\n',
  );
});
