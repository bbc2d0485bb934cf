import { linkSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { BANNER, CLI, MATRIX, useWorkspace } from './workspace.js';

const UNAIDED = '--gallery poisson2d --size 30 --backend cpu --preconditioner none';
const ARRAY = '%%MatrixMarket matrix array real general\n';

const { path, write, read, list, run, vcycle, json } = useWorkspace();
const numbersIn = (bytes) => String(bytes).trim().split('\n').slice(2).map(Number);
const near = (values) => values.map((value) => expect.closeTo(value, 6));
const report = (line) => json(`solve ${line}`);

test('solves files, reports, and replaces the output', () => {
  write('x.mtx', 'old');
  const { status, stdout, stderr } = vcycle('solve A.mtx b.txt --backend cpu --out x.mtx');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/4 x 4, 10 entries.*status: converged\niterations: \d+\ntrue residual: \d/s);
  expect(numbersIn(read('x.mtx'))).toEqual(near([4, 3, 2, 1]));
  expect(list()).toEqual(['A.mtx', 'b.txt', 'x.mtx']);
});

test('reads gzip from standard input, makes up b and says so, and writes gzip', () => {
  expect(vcycle('solve - --out x.mtx.gz', gzipSync(MATRIX)).stdout).toContain('x_i = 1 + sin(i)/2');
  expect(numbersIn(gunzipSync(read('x.mtx.gz')))).toEqual(near([0, 1, 2, 3].map((i) => 1 + Math.sin(i) / 2)));
});

test('--json prints one object', () => {
  expect(
    report('A.mtx b.txt --block-size 2 --backend cpu --method cg --preconditioner {"type":"jacobi"}'),
  ).toMatchObject({
    matrix: { rows: 4, nnz: 10, blockSize: 2 },
    solver: expect.any(Object),
    converged: true,
    stats: { backend: 'cpu', method: 'cg', preconditioner: expect.stringContaining('jacobi') },
  });
});

test('solves elasticity from the gallery', () => {
  expect(report('--gallery elasticity3d --size 4 --backend cpu')).toMatchObject({
    matrix: { blockSize: 3 },
    converged: true,
  });
});

test('--prefer-webgpu names its adapter, or says why it has none', () => {
  const { status, stdout, stderr } = vcycle('solve --gallery poisson3d --size 12 --prefer-webgpu');
  expect(status).toBe(0);
  expect(stdout).toMatch(stderr.includes('using the CPU') ? /on cpu/ : /(hardware|software).*on webgpu/s);
});

test('exits with 1 when it does not converge', () => {
  const { status, stdout } = vcycle(`solve ${UNAIDED} --max-iterations 2`);
  expect(status).toBe(1);
  expect(stdout).toContain('not converged (max-iterations)');
});

test('flags win over the config file, which keeps its other options', () => {
  write('options.json', '\ufeff{ "maxIterations": 2, "rtol": 1e-3 }');
  expect(report(`${UNAIDED} --config options.json`).iterations).toBe(2);
  const { converged, residual } = report(`${UNAIDED} --config options.json --max-iterations 500`);
  expect(converged).toBe(true);
  expect(residual).toBeGreaterThan(1e-6);
  expect(report(`${UNAIDED} --atol 1e9`).iterations).toBe(0);
});

test('never overwrites an input, under any name', () => {
  linkSync(path('A.mtx'), path('alias.mtx'));
  for (const out of ['./A.mtx', 'alias.mtx', 'b.txt']) {
    expect(vcycle(`solve A.mtx b.txt --out ${out}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('overwrite an input'),
    });
  }
  expect(String(read('A.mtx'))).toBe(MATRIX);
});

test('a failed run leaves the old output', () => {
  write('x.mtx', 'old');
  expect(vcycle('solve - --out x.mtx', MATRIX.slice(0, -7)).stderr).toMatch(/standard input: Line 8: .* cut off/);
  expect(vcycle('solve - --out x.mtx', gzipSync(MATRIX).subarray(0, 40)).stderr).toContain('gzip data is damaged');
  expect(String(read('x.mtx'))).toBe('old');
});

test.skipIf(process.platform === 'win32')('a write that fails midway leaves the old output, and no draft', () => {
  write('x.mtx', 'old');
  const args = [process.execPath, CLI, 'solve', ...UNAIDED.split(' '), '--out', 'x.mtx'];
  const { status, stderr } = run('sh', ['-c', 'ulimit -f 4 && exec "$@"', 'sh', ...args]);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining('--out x.mtx: file too large') });
  expect(String(read('x.mtx'))).toBe('old');
  expect(list()).toEqual(['A.mtx', 'b.txt', 'x.mtx']);
});

test('--x0 starts from a guess, which --out may replace', () => {
  write('x.mtx', '4\n3\n2\n1\n');
  expect(report('A.mtx b.txt --x0 x.mtx --out x.mtx')).toMatchObject({ converged: true, iterations: 0 });
  expect(numbersIn(read('x.mtx'))).toEqual([4, 3, 2, 1]);
});

test('--nullspace reads columns, to which x is then orthogonal', () => {
  write('singular.mtx', `${BANNER}2 2 4\n1 1 4\n1 2 -2\n2 1 -2\n2 2 1\n`);
  write('null.mtx', `${ARRAY}2 1\n1\n2\n`);
  vcycle('solve singular.mtx - --nullspace null.mtx --preconditioner jacobi --out x.mtx', '10\n-5\n');
  expect(numbersIn(read('x.mtx'))).toEqual(near([2, -1]));
});

test('--coordinates and --near-nullspace reach AMG', () => {
  const nodes = 12 * 12;
  write('xy.mtx', `${ARRAY}${nodes / 2} 2\n${Array.from({ length: nodes }, (_, i) => Math.sin(i)).join('\n')}`);
  write('ones.mtx', `${ARRAY}${nodes} 1\n${'1\n'.repeat(nodes)}`);
  const line = '--gallery poisson2d --size 12 --block-size 2 --preconditioner {"type":"amg","coarsenTarget":50}';
  const coarseBlocks = (flag) => report(`${line} ${flag}`).solver.levels[1].blockSize;
  expect(coarseBlocks('--coordinates xy.mtx')).toBe(3);
  expect(coarseBlocks('--near-nullspace ones.mtx')).toBe(1);
});

test('--near-nullspace takes a square coordinate file', () => {
  write('unit.mtx', '%%MatrixMarket matrix coordinate real general\n4 4 4\n1 1 1\n2 2 1\n3 3 1\n4 4 1\n');
  expect(report('--gallery poisson2d --size 2 --near-nullspace unit.mtx').converged).toBe(true);
});

test('--restart and --partitions reach the solver', () => {
  const iterations = (flags) => report(`--gallery poisson2d --size 12 --preconditioner schwarz ${flags}`).iterations;
  const split = iterations('--method gmres --partitions 8 --overlap 0');
  expect(iterations('--method gmres')).toBeLessThan(split);
  expect(iterations('--method gmres --partitions 8 --overlap 0 --restart 2')).toBeGreaterThan(split);
});

test('--timeout ends a long solve with 1, and writes nothing', () => {
  const slow = '--gallery poisson2d --size 200 --preconditioner jacobi --method richardson --max-iterations 1e6';
  const { status, stderr } = vcycle(`solve ${slow} --backend cpu --timeout 0.05 --out x.mtx`);
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining('--timeout of 0.05 s ran out') });
  expect(list()).not.toContain('x.mtx');
});

test('on a terminal, it draws a progress line and erases it', () => {
  write('terminal.cjs', "process.stderr.isTTY = true; process.env.TERM = 'xterm';");
  const { stdout, stderr } = run(process.execPath, ['-r', path('terminal.cjs'), CLI, 'solve', 'A.mtx', '--json']);
  const drawings = stderr.split('\r\x1b[K');
  expect(drawings).toContainEqual(expect.stringMatching(/^solving: iteration \d+, residual \d/));
  expect(drawings).toContainEqual(expect.stringMatching(/^setting up: \w/));
  expect(drawings.at(-1)).toBe('');
  expect(JSON.parse(stdout).converged).toBe(true);
});

test('--fixed takes a list or a file, and names a bad index', () => {
  write('held.txt', '0\n3\n');
  write('ends.txt', '4\n0\n0\n1\n');
  for (const spec of ['0,3', 'held.txt']) {
    expect(vcycle(`solve A.mtx ends.txt --fixed ${spec} --out x.mtx`).status).toBe(0);
    expect(numbersIn(read('x.mtx'))).toEqual(near([4, 3, 2, 1]));
  }
  for (const [spec, cause] of [
    ['0,4', /fixed\[1\] is 4/],
    ['1.5', /fixed\[0\] is 1.5/],
    ['0,,1', /--fixed takes/],
  ])
    expect(vcycle(`solve A.mtx ends.txt --fixed ${spec}`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(cause),
    });
});
