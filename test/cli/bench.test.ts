import { expect, test } from 'vitest';
import { fileProblem, shuffled } from '../../bench/problems.js';
import { each, judge } from '../../bench/targets.js';
import { BANNER, inProject, useWorkspace } from './workspace.js';

const { path, write, run } = useWorkspace();
const script = (name, ...args) => run(process.execPath, [inProject(`bench/${name}.js`), ...args]);
const COLUMN = '%%MatrixMarket matrix array real general\n2 1\n1\n2\n';

test('systems solves each system of a folder, and exits with 1 if one fails', () => {
  write('A.coords.mtx', COLUMN);
  write('singular.mtx', `${BANNER}2 2 4\n1 1 1\n1 2 -1\n2 1 -1\n2 2 1\n`);
  expect(script('systems', '.')).toMatchObject({ status: 0, stdout: expect.stringContaining('Solved 2 of 2.') });
  expect(script('systems', '.', '--factorize').stdout).toMatch(/singular +\| solved +\| cholesky.*Solved 2 of 2/s);
  write('singular.rhs.mtx', COLUMN);
  expect(script('systems', '.', '--backend', 'cpu')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/singular +\| inconsistent.*Solved 1 of 2/s),
  });
});

test('the benchmark judges what it ran, and no more', () => {
  const { status, stdout } = script('main', ...'--sections shuffle --contenders cpu --size 0.1 --runs 1'.split(' '));
  expect(status).toBe(0);
  const judged = stdout.split('\n').filter((line) => / (met|missed) \|$/.test(line));
  expect(judged).toEqual([expect.stringContaining('shuffled solve / ordered, poisson3d, cpu')]);
  expect(stdout).toMatch(/DUNE's, mean.* not measured/);
});

test.each([
  [{ ms: 1 }, { ms: 2, peer: true }, 'met'],
  [{ ms: 1.0001 }, { ms: 2, peer: true }, 'missed'],
  [{ ms: 1, failure: 'stagnated' }, { ms: 2, peer: true }, 'missed'],
  [{ ms: 1 }, { ms: 2, peer: true, failure: 'fails' }, 'not measured'],
  [{ ms: 1 }, undefined, 'not measured'],
])('half the time of a peer, from %j and %j, is %s', (ours, peer, verdict) => {
  const target = { title: '', atMost: 0.5, needs: each(['p'], ['ours', 'peer']), figure: (a, b) => a.ms / b.ms };
  expect(judge(target, { p: { ours, peer } }).at(-1)).toBe(verdict);
});

test('a shuffled system has the same solution in another order', async () => {
  const original = await fileProblem(path('A.mtx')).load();
  const x = Float64Array.of(1, 10, 100, 1000);
  const { b: movedX } = shuffled({ ...original, b: x });
  const { A, b } = shuffled({ ...original, b: original.A.multiply(x) });
  expect(movedX).not.toEqual(x);
  expect(A.multiply(movedX)).toEqual(b);
});
