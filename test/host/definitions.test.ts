// What each preconditioner says about itself, against what it does.
import { describe, expect, test } from 'vitest';
import { operatorsOf as recordedOperators } from '../../src/backend/launch.js';
import { operator, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { poisson2d } from '../../src/gallery/index.js';
import { toBlocks } from '../../src/matrix/blocks.js';
import {
  build,
  levelsOf,
  operatorsOf,
  PRECONDITIONER_TYPES,
  setUp,
  traitsOf,
} from '../../src/preconditioners/table.js';

const { A } = poisson2d(24);
const quarters = { owner: Int32Array.from({ length: A.rows / 2 }, (_, i) => Math.floor((8 * i) / A.rows)), overlap: 1 };
const own = { apply: (d) => d };

function planOf(choice, partition?) {
  const context = {
    role: 'preconditioner' as const,
    derived: false,
    definite: true,
    partition,
    scaling: { uniform: 1 },
    notes: [],
    onUpdate: [],
    report() {},
    setUp,
    build,
  };
  return setUp(operator(toBlocks(A.entries, 2)), choice, context);
}

function expectListedOperators(choice, partition?) {
  const plan = planOf(choice, partition);
  const [b, x] = [vector('b', A.rows), vector('x', A.rows)];
  const recorded = recordedOperators([record((ops) => build(plan).apply(ops, b, x))]);
  const listed = operatorsOf(plan);
  const missing = [...recorded].filter((used) => !listed.has(used)).length;
  const unused = [...listed].filter((named) => !recorded.has(named)).length;
  expect({ missing, unused }, JSON.stringify(choice)).toEqual({ missing: 0, unused: 0 });
}

const CHOICES = [
  ...PRECONDITIONER_TYPES.filter((type) => type !== 'schur'),
  own,
  { type: 'jacobi', sweeps: 2 },
  { type: 'chebyshev', degree: 1 },
  { type: 'ilu', triangularSweeps: 2 },
  { type: 'schwarz', variant: 'additive', local: 'ssor' },
  { type: 'krylov', preconditioner: 'ilu', maxIterations: 1 },
];

describe('the operators that a plan lists are those of its recording', () => {
  describe.each([
    ['whole', undefined],
    ['in subdomains', quarters],
  ])('%s', (_, partition) => {
    test.each(CHOICES)('%j alone, as a smoother and as a coarse solver', (choice) => {
      expectListedOperators(choice, partition);
      expectListedOperators({ type: 'two-level', smoother: choice, preSweeps: 0 }, partition);
      expectListedOperators({ type: 'two-level', coarseSolver: choice }, partition);
    });
  });

  test.each([
    { cycle: 'V' },
    { cycle: 'W' },
    { cycle: 'W', gamma: 1 },
    { cycle: 'W', gamma: 16 },
    { cycle: 'F' },
    { cycle: 'K' },
    { cycle: 'K', maxKrylovSteps: 1 },
    { cycle: 'additive' },
  ])('%j with any sweeps', (cycle) => {
    for (const smoother of ['jacobi', 'sor', 'ilu']) {
      for (const [preSweeps, postSweeps] of [
        [0, 1],
        [1, 0],
        [2, 1],
      ]) {
        const levels = { coarsening: 'aggregation', coarsenTarget: 4 };
        expectListedOperators({ type: 'amg', ...levels, ...cycle, smoother, preSweeps, postSweeps });
      }
    }
  });
});

test.each([
  ['ilut', false, false],
  ['direct', false, false],
  ['jacobi', false, false],
  ['ssor', true, true],
  ['ilu', true, true],
  ['schwarz', true, true],
  ['amg', true, false],
  ['two-level', true, true],
  ['cpr', true, true],
  [{ type: 'amg', coarsening: 'classical' }, false, false],
  [{ type: 'amg', coarsening: 'classical', smoother: 'ssor' }, true, true],
  [{ type: 'two-level', smoother: 'jacobi' }, true, false],
  [{ type: 'krylov', preconditioner: 'dilu' }, true, true],
])('%j uses a partition: %s, and its overlap: %s', (choice, partitioned, overlapping) => {
  const useOf = (plan) => [Boolean(plan.partitioned), Boolean(plan.overlapping)];
  expect(useOf(planOf(choice, quarters))).toEqual([partitioned, overlapping]);
  expect(useOf(planOf(choice))).toEqual([false, false]);
});

test('only AMG with its own smoother and coarse solver lets the rows be renumbered', () => {
  expect(PRECONDITIONER_TYPES.filter((type) => traitsOf(type).ignoresOrder)).toEqual(['amg']);
  for (const choice of [own, { type: 'amg', smoother: 'sor' }, { type: 'amg', coarseSolver: 'ilu' }] as const)
    expect(traitsOf(choice).ignoresOrder).toBe(false);
});

test("the levels of a two-level method go on through its coarse solver's", () => {
  const { levels, last } = levelsOf(planOf({ type: 'two-level', coarseSolver: { type: 'amg', coarsenTarget: 10 } }));
  expect(levels.length).toBeGreaterThan(1);
  const coarser = [...levels.slice(1), last].map((level) => level.A.matrix.rows);
  expect(levels.map(({ R }) => R.matrix.rows)).toEqual(coarser);
  expect(last.exact).toBe(true);
});
