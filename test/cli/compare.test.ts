import { expect, test } from 'vitest';
import { BANNER, SWAP, useWorkspace } from './workspace.js';

const POISSON = '--gallery poisson2d --size 30 --backend cpu';

const { write, vcycle, json } = useWorkspace();

test('each row is the solve that solve would make', () => {
  const { results } = json(`compare ${POISSON} --preconditioner none,ilu --preconditioner {"type":"ilu","fill":2}`);
  expect(results.map(({ preconditioner }) => preconditioner)).toEqual(['none', 'ilu', { type: 'ilu', fill: 2 }]);
  const [none, ilu, filled] = results.map(({ result }) => result);
  expect(ilu.history).toEqual(json(`solve ${POISSON} --preconditioner ilu`).history);
  expect(ilu.iterations).toBeLessThan(none.iterations);
  expect(filled.iterations).toBeLessThan(ilu.iterations);
});

test('a preconditioner that refuses the matrix is a row with its reason', () => {
  const { status, stdout } = vcycle('compare -', SWAP);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^jacobi +refused$.*^jacobi: .*zero\s+diagonal/ms);
  expect(stdout).toMatch(/^direct +converged/m);
});

test('the usual choices all take a block matrix with coordinates, beside the configured one', () => {
  write('options.json', '{ "preconditioner": "sor", "maxIterations": 3 }');
  const { results } = json('compare --gallery elasticity3d --size 2 --backend cpu --config options.json');
  expect(results.filter(({ refusal }) => refusal)).toEqual([]);
  expect(results.map(({ preconditioner }) => preconditioner)).toEqual(expect.arrayContaining(['sor', 'amg', 'cpr']));
});

test('exits with 1 when none converges', () => {
  const { status, stdout } = vcycle(`compare ${POISSON} --preconditioner none,jacobi --max-iterations 2`);
  expect({ status, stdout }).toEqual({ status: 1, stdout: expect.stringMatching(/max-iterations.*None converged/s) });
});

test('a saddle point gets a row for schur, and the report fits 80 columns', () => {
  const entries = ['1 1 2', '2 2 2', '3 3 2', '1 4 1', '2 4 1', '4 1 1', '4 2 1'];
  const { stdout } = vcycle('compare -', `${BANNER}4 4 7\n${entries.join('\n')}`);
  const long = '{"type":"amg","smoother":"chebyshev","coarsening":"classical","preSweeps":2,"postSweeps":2}';
  const named = vcycle(`compare A.mtx --preconditioner ${long} --preconditioner ilu`).stdout;
  expect(stdout).toMatch(/^schur +converged/m);
  expect(named).toMatch(/^\(1\) +converged.*^\(1\) is\s+\{"type"/ms);
  expect((stdout + named).split('\n').filter((line) => line.length > 80)).toEqual([]);
});
