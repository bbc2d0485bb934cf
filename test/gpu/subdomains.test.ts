import { describe, expect, test } from 'vitest';
import { poisson2d, poisson3d } from '../../src/gallery/index.js';
import { solve } from '../../src/index.js';
import { applied, expectApplication } from '../support/applying.js';
import { relativeError, toDense } from '../support/dense.js';
import { BACKENDS, lowerBindingLimit, modestDevice, watchDevice } from '../support/devices.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { incompleteLu, luSolved, plus, relaxed, solvedOn, submatrix, unknownsOf, zeros } from '../support/formulas.js';
import { entriesOf } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { randomUnsymmetric, shuffled, upTo } from '../support/systems.js';

const BLOCKS = 24;
const OWNERS = upTo(BLOCKS).map((i) => i >> 3);

/** The block rows that each of the three subdomains computes, in the given order. */
function subdomainsOf(A, overlap, order = upTo(BLOCKS)) {
  const links = entriesOf(A).map((entry) => entry.slice(0, 2).map((k) => Math.floor(k / A.blockSize)));
  const grow = (rows) => [...rows, ...links.filter((ends) => ends.some((i) => rows.includes(i))).flat()];
  return upTo(3).map((part) => {
    const rows = upTo(overlap).reduce(
      grow,
      order.filter((i) => OWNERS[i] === part),
    );
    return order.filter((i) => rows.includes(i));
  });
}

/** Each unknown as its owner has it. */
const consistent = (versions) =>
  versions[0].map((_, row, v) => versions[OWNERS[Math.floor((row * BLOCKS) / v.length)]][row]);

function twoStepIlu(A, subdomains, d, options) {
  const factors = subdomains.map((rows) => incompleteLu(A, rows, options));
  const y = consistent(factors.map(({ L, rows }) => solvedOn(rows, L, d)));
  return consistent(factors.map(({ U, rows }) => solvedOn(rows, U, y)));
}

describe.each(BACKENDS)('on %s', (backend) => {
  describe.each([
    [1, 0],
    [1, 1],
    [1, 2],
    [2, 1],
  ])('with blocks of %i and an overlap of %i', (size, overlap) => {
    const [A, d] = [randomUnsymmetric(BLOCKS, size, 1), randomVector(BLOCKS * size, 2)];
    const subdomains = subdomainsOf(A, overlap);
    const check = (options, expected) =>
      expectApplication(A, options, d, { backend, partitions: OWNERS, overlap }, expected);

    test('SSOR sweeps each subdomain alone, and makes v consistent after all sweeps', () => {
      const sweep = (rows, v) => relaxed(A, [...rows, ...rows.toReversed()], 1.2, d, v);
      const expected = consistent(subdomains.map((rows) => sweep(rows, sweep(rows, zeros(d.length)))));
      return check({ type: 'ssor', sweeps: 2, omega: 1.2, ordering: 'natural' }, expected);
    });

    test.each(['none', 'row-sum', 'signed', 'absolute', 'positive'])('two-step ILU(0), modified: %s', (modified) => {
      const ordering = shuffled(BLOCKS, 3);
      return check(
        { type: 'ilu', modified, ordering },
        twoStepIlu(A, subdomainsOf(A, overlap, ordering), d, { modified }),
      );
    });

    test('restricted Schwarz with ILU(0) differs from two-step ILU(0) wherever subdomains overlap', async () => {
      const ilu = { type: 'ilu', ordering: 'natural' };
      const restricted = consistent(subdomains.map((rows) => luSolved(incompleteLu(A, rows), d)));
      const twoStep = twoStepIlu(A, subdomains, d);
      await check({ type: 'schwarz', local: ilu }, restricted);
      await check(ilu, twoStep);
      if (overlap < 2) expect(relativeError(restricted, twoStep) > 1e-3).toBe(overlap > 0);
    });

    test('Schwarz with exact solves keeps the owners, or sums', async () => {
      const versions = subdomains
        .map((blocks) => unknownsOf(blocks, size))
        .map((rows) => solvedOn(rows, submatrix(toDense(A), rows), d));
      await check({ type: 'schwarz', local: 'direct' }, consistent(versions));
      await check(
        { type: 'schwarz', local: 'direct', variant: 'additive' },
        versions.reduce((sum, v) => plus(sum, v)),
      );
    });
  });

  test.each([
    ['cg', { type: 'amg', coarsenTarget: 20 }],
    ['cg', { type: 'two-level', smoother: { type: 'schwarz', variant: 'additive' } }],
    ['gmres', 'ssor'],
    ['bicgstab', 'ilu'],
  ])('%s with %j solves on four subdomains', async (method, preconditioner) => {
    const { A, b } = poisson2d(16);
    expectSolved(await solve(A, b, { backend, method, preconditioner, partitions: 4, maxIterations: 40 }), A, b);
  });
});

describe('under a low binding limit', async () => {
  const LIMIT = 32768;
  const device = lowerBindingLimit(await modestDevice(), LIMIT);
  const watch = watchDevice(device);
  const { A, b } = poisson3d(15);

  test('poisson3d is split with no option set, at no cost in iterations', async () => {
    expect(4 * A.nnz).toBeGreaterThan(2 * LIMIT);
    const result = await solve(A, b, { device });
    expectSolved(result, A, b);
    const { method, preconditioner } = result.stats;
    const whole = await solve(A, b, { backend: 'cpu', method, preconditioner });
    expect(result.iterations).toBeLessThanOrEqual(whole.iterations + 1);
    expect(watch.counts.largestBinding).toBeLessThanOrEqual(LIMIT);
  });

  test.each([1, 4])('ILU(0) on %i subdomains is what it is with no limit', async (partitions) => {
    const expected = await applied(A, 'ilu', b, { backend: 'cpu', partitions });
    await expectApplication(A, 'ilu', b, { device, partitions }, expected);
    expect(watch.counts.largestBinding).toBeLessThanOrEqual(LIMIT);
  });

  test('a system whose vectors cannot be bound is refused, and nothing is left behind', async () => {
    const { A, b } = poisson3d(24);
    await expectRefusal(solve(A, b, { device, preconditioner: 'amg' }), 'too-large', /32768/);
    expect(watch.liveBuffers()).toBe(0);
    expect(watch.errors).toEqual([]);
  });
});
