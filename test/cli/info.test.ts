import { expect, test } from 'vitest';
import { BANNER, SWAP, useWorkspace } from './workspace.js';

const { vcycle, json } = useWorkspace();

test('describes a matrix, and the solver that solve makes', () => {
  const { structure, properties, solver } = json('info A.mtx');
  expect(structure).toEqual({
    rowLength: { min: 2, max: 3 },
    emptyRows: 0,
    storedZeros: 0,
    bandwidth: 1,
    magnitude: { min: 1, max: 2 },
  });
  expect(properties).toMatchObject({ symmetric: true, looksDefinite: true, offDiagonalRatio: 1, floatingParts: 0 });
  expect(solver).toEqual(json('solve A.mtx').solver);
});

test('finds asymmetry, a zero diagonal, a pinned row, a stored zero and an empty row', () => {
  const { status, stdout } = vcycle('info - --no-setup', `${BANNER}4 4 5\n1 1 1\n2 3 5\n3 2 7\n3 3 -1\n3 1 0\n`);
  expect(status).toBe(0);
  const lines = stdout.replace(/ {2,}/g, ': ');
  for (const line of ['empty rows: 1', 'stored zeros: 1', 'entry (1, 2) differs', 'first in row 1', 'pinned rows: 1'])
    expect(lines).toContain(line);
  expect(stdout).not.toContain('solve would');
});

test('finds the null space of a closed box', () => {
  expect(vcycle('info --gallery neumann2d --size 8').stdout).toMatch(/singular parts +1,.*solve would start with/s);
});

test('a refusal is part of the description', () => {
  const { status, stdout } = vcycle('info - --preconditioner jacobi', SWAP);
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringMatching(/would refuse it: .*zero diagonal/) });
  expect(json('info -', `${BANNER}2 3 1\n1 3 1\n`)).toMatchObject({
    matrix: { rows: 2, cols: 3 },
    refusal: { code: 'invalid-matrix' },
  });
});

test('finds the blocks of a solid that has no block size', () => {
  const { properties, solver } = json('info --gallery elasticity3d --size 3 --block-size 1');
  expect(properties).toMatchObject({ nodes: { size: 3, byComponent: false }, hasScaledRows: false });
  expect(solver.levels[0].blockSize).toBe(3);
});

test('finds scaled rows', () => {
  const { stdout } = vcycle('info - --no-setup', `${BANNER}2 2 4\n1 1 2\n1 2 -1\n2 1 -10\n2 2 20\n`);
  expect(stdout).toMatch(/scaled rows +with a weight/);
});
