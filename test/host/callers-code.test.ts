// The caller's own preconditioner and transfer policy, on the CPU.
import { describe, expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, SparseMatrix, solve } from '../../src/index.js';
import { denseSolve, toDense } from '../support/dense.js';
import { chain, mapValues } from '../support/matrices.js';

const cpu = { backend: 'cpu' } as const;

/** Piecewise constants on `count` aggregates. */
function prolongationOf(rows, count, aggregateOf) {
  const rowPtr = Int32Array.from({ length: rows + 1 }, (_, i) => i);
  const colIdx = Int32Array.from({ length: rows }, (_, i) => aggregateOf(i));
  return SparseMatrix.fromCsr({ rows, cols: count, rowPtr, colIdx, values: new Float64Array(rows).fill(1) });
}

describe('an update equals a fresh set-up where transfer.create changes', () => {
  const { A, b } = poisson2d(24);
  const runs = (length) => prolongationOf(A.rows, A.rows / length, (i) => Math.floor(i / length));
  const strided = prolongationOf(A.rows, A.rows / 2, (i) => i % (A.rows / 2));
  const negated = (P) => mapValues(P, (value) => -value);
  const withCoarse = (coarse) => ({ prolongation: prolongationOf(A.rows, A.rows, (i) => i), coarse });
  const changes = {
    'to a larger coarse system': [{ prolongation: runs(4) }, { prolongation: runs(2) }],
    'to a smaller one': [{ prolongation: runs(2) }, { prolongation: runs(4) }],
    'the coarse pattern alone': [{ prolongation: runs(2) }, { prolongation: strided }],
    'the symmetry alone': [withCoarse(mapValues(A, (v, i, j) => (j === i + 1 ? v / 2 : v))), withCoarse(A)],
    'the Dirichlet rows alone': [
      withCoarse(mapValues(A, (v, i, j) => (i !== j && (i < 99 || j < 99) ? 0 : v))),
      withCoarse(A),
    ],
    'the sign alone': [withCoarse(negated(A)), withCoarse(A)],
  };
  const coarseSolvers = [
    { type: 'amg', coarsenTarget: 20 },
    'ilu',
    'ssor',
    'ilut',
    'direct',
    { type: 'krylov', preconditioner: 'dilu' },
  ];

  test.each(Object.entries(changes))('%s', async (_, [before, after]) => {
    for (const coarseSolver of coarseSolvers) {
      let matrices = before;
      const options = { type: 'two-level', transfer: { create: () => matrices }, coarseSolver } as never;
      const updated = await createPreconditioner(A, options, cpu);
      matrices = after;
      await updated.update(A);
      const fresh = await createPreconditioner(A, options, cpu);
      const expected = await fresh.apply(b);
      expect(expected.every(Number.isFinite)).toBe(true);
      expect(await updated.apply(b), JSON.stringify(coarseSolver)).toEqual(expected);
    }
  });
});

describe.each([1, 1e-20])('with a penalty of 1e30 on a matrix of scale %s', (scale) => {
  const A = mapValues(chain(12), (value, i, j) => scale * (i === 0 && j === 0 ? 1e30 : value));
  const d = Float64Array.from({ length: 12 }, (_, i) => scale * (i === 0 ? 3e30 : 1 + i));
  const exact = { apply: (defect, matrix) => denseSolve(toDense(matrix), [...defect]) };
  const jacobi = { apply: (defect) => defect.map((entry, i) => entry / toDense(A)[i][i]) };

  async function expectApplication(choice, expected, options = {}) {
    const M = await createPreconditioner(A, choice, { ...cpu, ...options });
    for (const [i, entry] of (await M.apply(d)).entries()) expect(entry / expected[i]).toBeCloseTo(1, 10);
  }

  test('apply and update see the matrix as it was given', async () => {
    const seen: unknown[] = [];
    const watch = (matrix) => seen.push(toDense(matrix));
    const apply = (defect, matrix) => {
      watch(matrix);
      return defect;
    };
    const M = await createPreconditioner(A, { apply, update: watch }, cpu);
    await M.apply(d);
    await M.update(A);
    expect(seen).toEqual([toDense(A), toDense(A)]);
  });

  test('apply is given a defect of that matrix', async () => {
    await expectApplication(jacobi, jacobi.apply(d));
    await expectApplication({ ...jacobi, encode() {} }, jacobi.apply(d));
    await expectApplication(exact, denseSolve(toDense(A), [...d]));
  });

  test('so is a local solver in subdomains', async () => {
    const local = { apply: (defect, matrix) => defect.map((entry, i) => entry / toDense(matrix)[i][i]) };
    await expectApplication({ type: 'schwarz', local }, jacobi.apply(d), {
      partitions: [1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0],
    });
  });

  test('transfer.create sees the matrix as it was given', async () => {
    let seen: unknown;
    const create = (matrix) => {
      seen = toDense(matrix);
      return { prolongation: prolongationOf(12, 6, (i) => i >> 1) };
    };
    const { status } = await solve(A, d, { ...cpu, preconditioner: { type: 'two-level', transfer: { create } } });
    expect(seen).toEqual(toDense(A));
    expect(status).toBe('converged');
  });
});
