// The built package's WebAssembly and threads, in processes and pages of their own.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run, runModule, scratchFolder, visit } from './tools.js';

const IMPORTS = `import { createSolver, solve } from 'vcycle';
  import { convdiff2d, elasticity3d, poisson3d } from 'vcycle/gallery';`;

/** Prints whether all these ways to solve give the same bits, and a residual of its own making. */
const sameBits = (variants) => `
  const elastic = elasticity3d(8);
  const cases = [
    [poisson3d(41), {}],
    [convdiff2d(201), {}],
    [convdiff2d(131), { preconditioner: { type: 'amg', coarsening: { type: 'classical', splitting: 'pmis' } } }],
    [convdiff2d(151), { preconditioner: 'ilu', method: 'bicgstab' }],
    [elastic, { preconditioner: { type: 'amg', coordinates: elastic.coordinates } }],
  ];
  let verdict = 'same';
  for (const [{ A, b }, options] of cases) {
    let first;
    for (const variant of ${JSON.stringify(variants)}) {
      const { x } = await solve(A, b, { backend: 'cpu', ...options, ...variant });
      const squares = (v) => v.reduce((sum, entry) => sum + entry * entry, 0);
      if (!(squares(A.multiply(x).map((entry, i) => b[i] - entry)) <= 1e-16 * squares(b))) verdict = 'unsolved';
      if (!(x.buffer instanceof ArrayBuffer)) verdict = 'shared';
      first ??= x;
      if (x.some((entry, i) => !Object.is(entry, first[i]))) verdict = 'different';
    }
  }`;

const THREADS = [{ threads: 1 }, { threads: 2 }, { threads: 5 }, { threads: 3, worker: true }];

/** Keeps each thread that the package starts. */
const WATCH_THREADS = `const started = []; process.on('worker', (worker) => started.push(worker));`;

test('x has the same bits with 1, 2 and 5 threads', async () => {
  const code = `${IMPORTS} ${WATCH_THREADS} ${sameBits(THREADS)} console.log(verdict, started.length >= 4);`;
  expect(await runModule(code)).toBe('same true\n');
});

test('the pool keeps no process alive, in Node or Deno, though a solver is never destroyed', async () => {
  // A thread that retires by itself would let the process end too, so this asks what is holding it.
  const code = `${IMPORTS} const { A, b } = poisson3d(41);
    globalThis.kept = await createSolver(A, { backend: 'cpu', threads: 3 });
    await kept.solve(b);
    setTimeout(() => console.log('still alive'), 1500).unref();
    console.log('done');`;
  expect(await runModule(code)).toBe('done\n');
  const script = join(scratch, 'pool.mjs');
  const inDeno = code
    .replace(/'vcycle'/, `'file://${ROOT}dist/node.js'`)
    .replace(/'vcycle\/gallery'/, `'file://${ROOT}dist/gallery.js'`);
  writeFileSync(script, `import { setTimeout } from 'node:timers'; ${inDeno}`);
  expect(await run(process.execPath, ['scripts/deno.js', script])).toBe('done\n');
});

test.each([
  ['a thread that dies', 'started.forEach((worker) => worker.terminate())', 'device-error'],
  ['an abort', 'controller.abort()', 'aborted'],
])('%s ends the work with a VcycleError, and the next solver works', async (_name, blow, code) => {
  const script = `${IMPORTS} ${WATCH_THREADS}
    const { A, b } = poisson3d(41);
    const controller = new AbortController();
    const onProgress = ({ iterations }) => iterations === 20 && ${blow};
    const options = { backend: 'cpu', threads: 2, worker: false, method: 'richardson' };
    const endless = { ...options, preconditioner: 'jacobi', rtol: 0, maxIterations: 3000, signal: controller.signal };
    const error = await solve(A, b, { ...endless, onProgress }).catch((error) => error);
    console.log(error.name, error.code, (await solve(A, b, { backend: 'cpu', threads: 2 })).status);`;
  expect(await runModule(script)).toBe(`VcycleError ${code} converged\n`);
});

test.each([
  ['its worker dies', 'started.forEach((worker) => worker.terminate())', 'device-error'],
  ['it is aborted', 'controller.abort()', 'aborted'],
])('a set-up ends with a VcycleError when %s, and the next solver works', async (_name, blow, code) => {
  const script = `${IMPORTS} ${WATCH_THREADS}
    const { A, b } = poisson3d(41);
    const controller = new AbortController();
    const onProgress = ({ step }) => /looking/.test(step) && ${blow};
    const options = { backend: 'cpu', threads: 2, worker: true };
    const error = await createSolver(A, { ...options, signal: controller.signal, onProgress }).catch((error) => error);
    console.log(error.name, error.code, (await solve(A, b, options)).status);`;
  expect(await runModule(script)).toBe(`VcycleError ${code} converged\n`);
});

test('memory is flat over 100 rounds of create, update and destroy', async () => {
  const code = `${IMPORTS} const { A, b } = poisson3d(24);
    const { values } = A.toCsr();
    const sizes = [];
    for (let round = 0; round < 100; round++) {
      const solver = await createSolver(A, { backend: 'cpu', threads: 2 });
      await solver.update(values);
      await solver.solve(b);
      solver.destroy();
      sizes.push(process.memoryUsage().rss);
    }
    console.log((Math.max(...sizes.slice(70)) - Math.max(...sizes.slice(0, 40))) / 2 ** 20);`;
  // A round that kept its arena would add some 10 MB.
  expect(Number(await runModule(code))).toBeLessThan(60);
});

test('in a memory of 256 MB, as a phone may grant, a system is solved or refused for the right reason', async () => {
  const code = `${IMPORTS}
    WebAssembly.Memory = class extends WebAssembly.Memory {
      constructor(limits) { if (limits.maximum > 4096) throw new RangeError(); super(limits); }
    };
    const { A, b } = poisson3d(90);
    const solver = await createSolver(A, { backend: 'cpu' });
    await solver.update(A.toCsr().values.map((value) => 2 * value));
    const { x } = await solver.solve(b);
    console.log(A.multiply(x).every((entry, i) => Math.abs(2 * entry - b[i]) <= 1e-4 * Math.abs(b[0])));
    for (const size of [104, 140]) {
      let steps = 0;
      const options = { backend: 'cpu', worker: false, onProgress: () => steps++ };
      const { code, message } = await createSolver(poisson3d(size).A, options).catch((error) => error);
      console.log(code, /WebAssembly memory/.test(message), steps > 0 ? 'begun' : 'at once');
    }`;
  expect(await runModule(code)).toBe('true\ntoo-large true begun\ntoo-large true at once\n');
});

const scratch = scratchFolder();

function site(script) {
  cpSync(join(ROOT, 'dist'), join(scratch, 'dist'), { recursive: true });
  const imports = IMPORTS.replace("'vcycle'", "'./dist/index.js'").replace("'vcycle/gallery'", "'./dist/gallery.js'");
  writeFileSync(join(scratch, 'main.js'), `${imports} ${script}`);
  writeFileSync(
    join(scratch, 'index.html'),
    '<link rel="icon" href="data:,"><output></output><script type="module" src="main.js"></script>',
  );
  return scratch;
}

test('a page that is cross-origin isolated gets threads, and the same bits', async () => {
  const script = `let pool = 0;
    globalThis.Worker = class extends Worker {
      constructor(url, options) { super(url, options); pool += /kernels/.test(options.name); }
    };
    ${sameBits([
      { threads: 1, worker: false },
      { threads: 3, worker: false },
      { threads: 2, worker: true },
    ])}
    document.querySelector('output').textContent = verdict + ' ' + (pool >= 2);`;
  const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
  expect(await visit(site(script), '', headers)).toBe('same true');
});

test('under a policy that forbids WebAssembly and eval, everything works, in a worker too', async () => {
  const script = `const compiles = await WebAssembly.compile(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0)).then(() => true, () => false);
    ${sameBits([{ worker: false, threads: 2 }, { worker: true }])}
    const small = poisson3d(12);
    const { status } = await solve(small.A, small.b, { backend: 'webgpu' });
    document.querySelector('output').textContent = [compiles, verdict, status].join(' ');`;
  const headers = { 'Content-Security-Policy': "script-src 'self'; worker-src blob:" };
  expect(await visit(site(script), '', headers)).toBe('false same converged');
});

test('with no WebAssembly at all, it works too', async () => {
  const code = `delete globalThis.WebAssembly; const { solve } = await import('vcycle');
    const { A, b } = (await import('vcycle/gallery')).poisson3d(20);
    console.log((await solve(A, b, { backend: 'cpu', threads: 2 })).status);`;
  expect(await runModule(code)).toBe('converged\n');
});
