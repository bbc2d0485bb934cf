import { spawnSync } from 'node:child_process';
import { linkSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterEach, beforeEach, expect, test } from 'vitest';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** tridiag(-1, 2, -1), for which b = (5, 0, 0, 0) gives x = (4, 3, 2, 1). */
const MATRIX =
  '%%MatrixMarket matrix coordinate real symmetric\n4 4 7\n1 1 2\n2 2 2\n3 3 2\n4 4 2\n2 1 -1\n3 2 -1\n4 3 -1\n';
const UNAIDED = '--gallery poisson2d --size 30 --backend cpu --preconditioner none';

let folder: string;
const write = (name, data) => writeFileSync(join(folder, name), data);
const read = (name) => readFileSync(join(folder, name));
const numbersIn = (bytes) => String(bytes).trim().split('\n').slice(2).map(Number);
const near = (values) => values.map((value) => expect.closeTo(value, 6));
const vcycle = (line, input?) =>
  spawnSync(process.execPath, [CLI, ...line.split(' ').filter(Boolean)], { cwd: folder, input, encoding: 'utf8' });
const report = (line) => JSON.parse(vcycle(`solve ${line} --json`).stdout);

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'vcycle-'));
  write('A.mtx', MATRIX);
  write('b.txt', '5\n0\n0\n0\n');
});
afterEach(() => rmSync(folder, { recursive: true }));

test('solves files, reports, and replaces the output', () => {
  write('x.mtx', 'old');
  const { status, stdout, stderr } = vcycle('solve A.mtx b.txt --backend cpu --out x.mtx');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/4 x 4, 10 entries.*status: converged\niterations: \d+\ntrue residual: \d/s);
  expect(numbersIn(read('x.mtx'))).toEqual(near([4, 3, 2, 1]));
  expect(readdirSync(folder).sort()).toEqual(['A.mtx', 'b.txt', 'x.mtx']);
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
  linkSync(join(folder, 'A.mtx'), join(folder, 'alias.mtx'));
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

test.each([
  ['', 'Usage'],
  ['A.mtx', 'not a command'],
  ['solve', 'Give a Matrix Market file'],
  ['solve missing.mtx', 'missing.mtx: no such file'],
  ['solve b.txt', 'b.txt: Line 1'],
  ['solve A.mtx -', 'b has length 2, but A has 4 rows'],
  ['solve - -', 'not both'],
  ['solve A.mtx b.txt x.mtx', 'use --out'],
  ['solve A.mtx --tol 1', '--rtol'],
  ['solve A.mtx --rtol', 'needs a value'],
  ['solve A.mtx --rtol small', "'small'"],
  ['solve A.mtx --json=no', 'takes no value'],
  ['solve A.mtx --method cgg', 'cgg'],
  ['solve A.mtx --preconditioner {type:amg}', 'not valid JSON'],
  ['solve A.mtx --config b.txt', 'b.txt is not valid JSON'],
  ['solve A.mtx --block-size 3', 'does not divide'],
  ['solve A.mtx --size 3', '--gallery'],
  ['solve A.mtx --gallery poisson2d', 'takes the place of files'],
  ['solve A.mtx --prefer-webgpu --backend cpu', 'only one'],
  ['solve A.mtx --out nowhere/x.mtx', 'no such file or directory'],
  ['solve --gallery poisson', 'poisson3d'],
])('vcycle %s exits with 2 and no stack trace', (line, words) => {
  const { status, stderr } = vcycle(line, '1\n2\n');
  expect(stderr).toContain(words);
  expect(stderr).not.toContain('    at ');
  expect(status).toBe(2);
});

test('has help and a version', () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(vcycle('--version')).toMatchObject({ status: 0, stdout: `${version}\n` });
  expect(vcycle('--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('solve') });
  expect(vcycle('solve -h')).toMatchObject({ status: 0, stdout: expect.stringContaining('--max-iterations N') });
});
