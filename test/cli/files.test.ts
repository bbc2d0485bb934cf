import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { npy, tar } from '../support/archives.js';
import { MATRIX, useWorkspace } from './workspace.js';

const { write, read, vcycle, json } = useWorkspace();
const near = (values) => values.map((value) => expect.closeTo(value, 6));

test("takes an archive's own b from a pipe, unless another is given, and writes .npy", () => {
  const archive = gzipSync(tar({ 'm/m.mtx': MATRIX, 'm/m_b.mtx': '0\n0\n0\n5\n' }));
  expect(json('solve - --out x.npy', archive).rhs).toBe('the one in standard input');
  const x = read('x.npy');
  expect(x.subarray(0, 128)).toEqual(npy('<f8', '4,'));
  expect([0, 1, 2, 3].map((i) => x.readDoubleLE(128 + 8 * i))).toEqual(near([1, 2, 3, 4]));
  expect(json('solve - b.txt', archive).rhs).toBe('b.txt');
});

test('solves every column of b, writes CSV, and takes that back as the first guess', () => {
  write('b.csv', 'left;right\n5;0\n0;0\n0;0\n0;5\n');
  expect(vcycle('solve A.mtx b.csv --out x.csv.gz').stdout).toMatch(/column 2 of 2\nstatus: converged/);
  const [header, ...rows] = String(gunzipSync(read('x.csv.gz')))
    .trim()
    .split('\n');
  expect(header).toBe('x1,x2');
  expect(rows.join().split(',').map(Number)).toEqual(near([4, 1, 3, 2, 2, 3, 1, 4]));
  const report = json('solve A.mtx b.csv --x0 x.csv.gz');
  expect(report).toMatchObject({ converged: true, results: [{ iterations: 0 }, { iterations: 0 }] });
});

test('exits with 1 if any column does not converge', () => {
  write('b.json', '[[0, 0, 0, 0], [5, 0, 0, 0]]');
  expect(vcycle('solve A.mtx b.json --preconditioner none --max-iterations 1').status).toBe(1);
});

test('says on standard error what it took for a header', () => {
  const { status, stderr } = vcycle('solve A.mtx -', '0\n5.0\n0.0\n0.0\n0.0\n');
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringMatching(/standard input: Line 1: .*header/) });
});
