import { describe, expect, test } from 'vitest';
import { neumann2d, poisson2d, poisson3d } from '../../src/gallery/index.js';
import { solve } from '../../src/index.js';
import { applied, expectApplication, withPreconditioner } from '../support/applying.js';
import { relativeError } from '../support/dense.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { chain, mapValues, sideBySide } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { truss, upTo } from '../support/systems.js';

const backend = 'cpu';
const amg = { type: 'amg', coarsenTarget: 10, smoother: 'ssor' };
const PARTITIONED = ['ssor', 'ilu', 'dilu', 'schwarz', { type: 'schwarz', variant: 'additive' }, 'two-level', amg];

async function iterations({ A, b }, options) {
  const result = await solve(A, b, { backend, method: 'fgmres', ...options });
  expectSolved(result, A, b);
  return result.iterations;
}

describe('one partition', () => {
  const { A } = poisson2d(12);
  const d = randomVector(A.rows, 1);

  test.each([
    ['ssor', 'ssor'],
    ['ilu', 'ilu'],
    [amg, amg],
    ['schwarz', 'ilu'],
    [{ type: 'schwarz', variant: 'additive', local: 'ssor' }, 'ssor'],
  ])('makes %j its sequential form', async (options, sequential) => {
    const expected = await applied(A, sequential, d, { backend });
    for (const partitions of [1, new Array(A.rows).fill(7)])
      await expectApplication(A, options, d, { backend, partitions }, expected);
  });

  test.each(['ssor', 'ilu', 'schwarz'])('is what %s has where the overlap covers everything', async (type) => {
    const expected = await applied(A, type, d, { backend });
    await expectApplication(A, type, d, { backend, partitions: 3, overlap: 100 }, expected);
  });
});

describe.each(PARTITIONED)('%j', (preconditioner) => {
  const { A, b } = poisson2d(10);

  test('does not see empty parts', async () => {
    const owners = upTo(100).map((i) => Math.floor(i / 40));
    const expected = await applied(A, preconditioner, b, { backend, partitions: owners });
    await expectApplication(A, preconditioner, b, { backend, partitions: owners.map((p) => 1 + 1e6 * p) }, expected);
  });

  test.each([
    ['more parts than rows', { A, b }, 1000],
    ['scattered parts', { A, b }, upTo(100).map((i) => i % 3)],
    ['a disconnected graph', { A: sideBySide([A, chain(30), chain(1, 1.5)]), b: randomVector(131, 1) }, 5],
    ['a singular matrix', neumann2d(12), 4],
    ['blocks', { A: truss(6).A, b: randomVector(72, 1) }, 3],
    ['one row', { A: chain(1, 1.5), b: [1] }, 4],
  ])('solves with %s', async (_name, problem, partitions) => {
    expect(await iterations(problem, { preconditioner, partitions })).toBeLessThan(150);
  });

  test('follows an update', async () => {
    const [settings, next] = [{ backend, partitions: 4 }, mapValues(A, (value) => 3 * value)];
    const updated = await withPreconditioner(A, preconditioner, settings, async (M) => {
      await M.update(next);
      return M.apply(b);
    });
    expect(relativeError(updated, await applied(next, preconditioner, b, settings))).toBeLessThan(1e-10);
  });
});

test.each(['cg', 'fcg', 'minres', 'bicgstab', 'gmres', 'fgmres', 'richardson'])(
  'partitions do not change the iterates of %s',
  async (method) => {
    const { A, b } = poisson2d(10);
    const options = { backend, method, preconditioner: 'jacobi', maxIterations: 5 };
    expect((await solve(A, b, { ...options, partitions: 4 })).x).toEqual((await solve(A, b, options)).x);
  },
);

describe.each(['smoothed-aggregation', 'aggregation', 'classical'])('AMG by %s', (coarsening) => {
  test.each(['none', 'at-once', 'successive'])("with accumulate: '%s' bears 8 partitions", async (accumulate) => {
    const [problem, preconditioner] = [poisson3d(20), { type: 'amg', coarsening, accumulate }];
    const whole = await iterations(problem, { method: 'cg', preconditioner });
    expect(await iterations(problem, { method: 'cg', preconditioner, partitions: 8 })).toBeLessThanOrEqual(1.3 * whole);
  });

  test('keeps each aggregate within a subdomain, where they never merge', async () => {
    const partitions = upTo(900).map((i) => Math.floor((i % 30) / 7));
    const options = { type: 'amg', coarsening, accumulate: 'none', coarsenTarget: 30 };
    const { levels, coarsestAggregates } = await withPreconditioner(
      poisson2d(30).A,
      options,
      { backend, partitions },
      (M) => M.hierarchy(),
    );
    expect(levels.length).toBeGreaterThan(2);
    const ownerOf = new Map(upTo(900).map((i) => [coarsestAggregates[i], partitions[i]]));
    expect(
      upTo(900).filter((i) => coarsestAggregates[i] >= 0 && ownerOf.get(coarsestAggregates[i]) !== partitions[i]),
    ).toEqual([]);
  });
});

test.each([
  ['none', [8, 8, 8, 8]],
  ['at-once', [8, 8, 1, 1]],
  ['successive', [8, 8, 4, 1]],
])("accumulate: '%s' leaves the levels %j subdomains", async (accumulate, expected) => {
  const options = { type: 'amg', coarsening: 'aggregation', smoother: 'ssor', coarsenTarget: 50, accumulate };
  const partitions = upTo(4096).map((i) => i >> 9);
  const { levels } = await withPreconditioner(poisson2d(64).A, options, { backend, partitions }, (M) => M.describe());
  expect(levels.slice(0, -1).map(({ solver }) => Number(solver.match(/(\d+) subdomains/)?.[1] ?? 1))).toEqual(expected);
});

test.each([
  ['restricted', 'ilu', 16],
  ['restricted', 'direct', 16],
  ['restricted', 'direct', 32],
  ['additive', 'direct', 16],
])(
  'two-level %s Schwarz with %s, on squares of side %i, scales from 16 to 64 of them',
  async (variant, local, side) => {
    const preconditioner = { type: 'two-level', smoother: { type: 'schwarz', variant, local } };
    const count = (across) => iterations(poisson2d(across * side), { preconditioner, partitions: across ** 2 });
    expect(await count(8)).toBeLessThanOrEqual(1.5 * (await count(4)));
  },
);

test.each([
  [{ partitions: [0, 1] }, /length 2.*4 block rows/],
  [{ partitions: [0, 1, -1, 1] }, /partitions\[2\]/],
  [{ partitions: [0, 0.5, 1, 1] }, /partitions\[1\]/],
  [{ partitions: [0, 1, 1, Number.NaN] }, /partitions\[3\]/],
  [{ partitions: 0 }, /partitions/],
  [{ partitions: 2, overlap: -1 }, /overlap/],
])('%j is refused', (options, message) =>
  expectRefusal(solve(chain(4), [1, 1, 1, 1], { backend, ...options }), 'invalid-option', message),
);
