import { expect, test } from 'vitest';
import { quickest } from '../../src/cli/comparison.js';
import { createSolver, SparseMatrix, solve } from '../../src/index.js';

const matrix = (row, col) =>
  SparseMatrix.fromTriplets({ rows: 2, row, col, values: row.map((i, k) => (i === col[k] ? 4 : 1)) });

test('a matrix that is one triangle gets a note, and no other does', async () => {
  const solver = await createSolver(matrix([0, 1, 1], [0, 0, 1]));
  const note = /no entries above its diagonal.*symmetric matrix, add the other/;
  expect(solver.describe().notes.join()).toMatch(note);
  expect(await solver.solve([4, 5])).toMatchObject({ converged: true, message: expect.stringMatching(note) });
  solver.destroy();
  for (const A of [matrix([0, 1], [0, 1]), matrix([0, 0, 1, 1], [0, 1, 0, 1])])
    expect((await solve(A, [1, 1])).message).not.toContain('triang');
});

test.each([
  [{ method: 'direct' }, "preconditioner: 'direct'"],
  [{ method: 'Cholesky' }, 'factorize'],
  [{ preconditioner: { type: 'lu' } }, "preconditioner: 'direct'"],
  [{ method: 'amg' }, "preconditioner: 'amg'"],
  [{ preconditioner: 'gmres' }, "method: 'gmres'"],
  [{ method: 'conjugate-gradient' }, "method: 'cg'"],
])('%j gets our spelling', async (options, spelling) => {
  const refusal = { code: 'invalid-option', message: expect.stringContaining(spelling) };
  await expect(solve(matrix([0, 1], [0, 1]), [1, 1], options)).rejects.toMatchObject(refusal);
});

test.each([
  [[13, 40, 90], 'the times are too short to tell'],
  [[2000, 2300, 9000], 'the times are too close to tell between a; b'],
  [[900, 13, 400], 'b'],
])('of the times %j, the quickest is: %s', (times, verdict) => {
  expect(quickest(times.map((ms, k) => ({ name: 'abc'[k], ms })))).toBe(verdict);
});
