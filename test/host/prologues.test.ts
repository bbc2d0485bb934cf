import { expect, test } from 'vitest';
import { add, at } from '../../src/backend/expression.js';
import { operator, scalar, TRAFFIC, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { withPrologues } from '../../src/backend/webgpu/prologue.js';
import { Iteration } from '../../src/krylov/iteration.js';
import { matrixMap } from '../../src/krylov/linear-map.js';
import { defined } from '../../src/krylov/methods.js';
import { randomBlocks } from '../support/matrices.js';

const A = operator(randomBlocks({ rows: 8, length: () => 3 }));
const [x, y] = ['x', 'y'].map((name) => vector(name, 8));
const [k, flag] = ['k', 'flag'].map((name) => scalar(name));

const steps = (algorithm) => withPrologues(record(algorithm));
const displaced = (algorithm) => [...steps(algorithm)[0].prologue.spares.keys()];

test.each([
  ['cg', 1, 6],
  ['bicgstab', 2, 11],
  ['minres', 2, 8],
  ['gmres', 1, 14],
])('a step of %s with %i preconditioners takes %i launches besides theirs', (name, applications, budget) => {
  const M = { apply: (ops, b, out) => ops.relax(A, { blocks: y, size: 1 }, 1, b, x, out) };
  const iteration = new Iteration(matrixMap(A), M, defined({ name, restart: 30 }), {
    epsilon: 2 ** -24,
    extendedEpsilon: 2 ** -48,
  });
  expect(steps((ops) => iteration.step(ops)).length - applications).toBe(budget);
});

test('a scalar gets a spare slot only if its old value may be read', () => {
  const after = (statements) => (ops) => {
    statements(ops);
    ops.combine(y, [k, x]);
    ops.assign(flag, 0);
  };
  expect(displaced(after((ops) => ops.assign(k, 1)))).toEqual([]);
  expect(displaced(after((ops) => ops.assign(k, add(k, 1))))).toEqual([k]);
  expect(displaced(after((ops) => ops.guardedBy(flag, () => ops.assign(k, 1))))).toEqual([k]);
});

test.each([
  ['the recording ends first', () => {}],
  [
    'a kernel reads it first',
    (ops) => {
      ops.multiply(A, y, x, k);
      ops.assign(flag, 0);
    },
  ],
])('statements keep their launch if a scalar cannot wait in a spare slot: %s', (_name, rest) => {
  const [first] = steps((ops) => {
    ops.assign(k, add(k, 1));
    ops.zero(y);
    rest(ops);
  });
  expect(first.kind).toBe('scalars');
});

test.each([
  ['assign to an array', (ops) => ops.assign(at(scalar('array', 2), 1), 1)],
  ['loop', (ops) => ops.repeat(2, (i) => ops.assign(k, i))],
  ['both read and tally the traffic', (ops) => ops.guardedBy(flag, () => ops.assign(k, TRAFFIC))],
])('statements keep their launch if they %s', (_name, statements) => {
  const [first] = steps((ops) => {
    statements(ops);
    ops.zero(y);
    ops.assign(flag, 0);
  });
  expect(first.kind).toBe('scalars');
});
