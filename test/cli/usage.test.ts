import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inProject, MATRIX, useWorkspace } from './workspace.js';

const { vcycle } = useWorkspace();

test.each([
  ['', 'Usage'],
  ['A.mtx', 'not a command'],
  ['solve', 'Give the file of a matrix'],
  ['solve missing.mtx', 'missing.mtx: no such file'],
  ['solve b.txt', 'Give A first, then b'],
  ['solve A.mtx -', 'b has length 2, but A has 4 rows'],
  ['solve - -', '- is given twice'],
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
  ['solve A.mtx --rtol 1 --rtol 2', 'given twice'],
  ['solve A.mtx --timeout 0', 'above 0'],
  ['solve A.mtx --nullspace const', 'auto, constant, none or a file'],
  ['solve A.mtx --coordinates b.txt --preconditioner ilu', 'are for amg'],
  ['info A.mtx b.txt', 'the file of A only'],
  ['info A.mtx --method cgg', "Did you mean 'cg'"],
  ['compare A.mtx --preconditioner amg,jacobbi', "Did you mean 'jacobi'"],
])('vcycle %s exits with 2 and no stack trace', (line, words) => {
  const { status, stderr } = vcycle(line, line.endsWith('- -') ? MATRIX : '1\n2\n');
  expect(stderr).toContain(words);
  expect(stderr).not.toContain('    at ');
  expect(status).toBe(2);
});

test('has help and a version', () => {
  const { version } = JSON.parse(readFileSync(inProject('package.json'), 'utf8'));
  expect(vcycle('--version')).toMatchObject({ status: 0, stdout: `${version}\n` });
  expect(vcycle('--help')).toMatchObject({ status: 0, stdout: expect.stringMatching(/solve.*info.*compare/s) });
});

test.each(['solve', 'info', 'compare'])('the docs have every flag in the help of %s', (command) => {
  const docs = readFileSync(inProject('docs/command-line.md'), 'utf8');
  const flags = vcycle(`${command} -h`).stdout.match(/(?<=^ {2})--[\w-]+/gm);
  expect(flags).toContain('--max-iterations');
  expect(flags.filter((flag) => !docs.includes(`\`${flag}`))).toEqual([]);
});
