import { describe, expect, test } from 'vitest';
import { poisson2d, poisson3d } from '../../src/gallery/index.js';
import { adjacency } from '../../src/graph/adjacency.js';
import { COPY, indexSets, OVERLAP, OWNER } from '../../src/graph/index-sets.js';
import { partition } from '../../src/graph/partition/partition.js';
import { piecesOf } from '../../src/graph/partition/pieces.js';
import { ascending, distancesFrom, neighboursOf, randomPattern } from '../support/graphs.js';
import { chain, entriesOf, fromEntries, randomDefinite, sideBySide } from '../support/matrices.js';
import { randomIntegers } from '../support/random.js';
import { shuffled, upTo } from '../support/systems.js';

const ownersOf = (A, parts) => partition(adjacency(A.entries), parts);
const membersOf = (owner, part) => upTo(owner.length).filter((i) => owner[i] === part);

function expectConnected(A, owner, parts) {
  const neighbours = neighboursOf(A.entries);
  for (const part of upTo(parts)) {
    const members = membersOf(owner, part);
    expect(distancesFrom(neighbours, members.slice(0, 1), (i) => owner[i] === part).size).toBe(members.length);
  }
}

function expectBalanced(owner, parts) {
  const shares = upTo(parts).map((part) => (membersOf(owner, part).length * parts) / owner.length);
  expect(Math.max(...shares)).toBeLessThanOrEqual(1.15);
  expect(Math.min(...shares)).toBeGreaterThanOrEqual(0.8);
}

function renumbered(A, seed) {
  const names = shuffled(A.rows, seed);
  return fromEntries(
    A.rows,
    entriesOf(A).map(([i, j, value]) => [names[i], names[j], value]),
  );
}

describe('the partitioner', () => {
  describe.each([
    ['a chain', chain(1000)],
    ['a square', poisson2d(60).A],
    ['a square in random order', renumbered(poisson2d(60).A, 1)],
    ['a cube', poisson3d(16).A],
    ['a random graph', randomDefinite(2000, 1)],
  ])('on %s', (_name, A) => {
    test.each([2, 3, 7, 16, 50])('makes %i connected, balanced parts', (parts) => {
      const owner = ownersOf(A, parts);
      expectConnected(A, owner, parts);
      expectBalanced(owner, parts);
    });
  });

  test.each([
    [poisson2d(64).A, 16, 6 * 64],
    [renumbered(poisson2d(64).A, 2), 16, 6 * 64],
    [poisson3d(16).A, 8, 3 * 16 * 16],
  ])('cuts grid %# at most half as much again as planes do', (A, parts, planar) => {
    const owner = ownersOf(A, parts);
    expect(entriesOf(A).filter(([i, j]) => owner[i] < owner[j]).length).toBeLessThanOrEqual(1.5 * planar);
  });

  test('shares out the pieces of a disconnected graph', () => {
    const A = sideBySide([poisson2d(20).A, chain(150), ...upTo(250).map(() => chain(1))]);
    expectBalanced(ownersOf(A, 4), 4);
  });

  test('leaves no part empty where there are as many as rows', () => {
    expect(ascending(ownersOf(poisson2d(5).A, 25))).toEqual(upTo(25));
  });

  test('cuts parts into connected pieces, about as many as are wanted', () => {
    const { A } = poisson2d(40);
    const owner = ownersOf(A, 5);
    const { count, of } = piecesOf(adjacency(A.entries), owner, 80);
    expect(count).toBeLessThanOrEqual(80);
    expect(count).toBeGreaterThanOrEqual(40);
    expectConnected(A, of, count);
    expect(new Set(of.map((piece, i) => 5 * piece + owner[i])).size).toBe(count);
  });
});

describe.each([2, 4, 7, 9])('index sets on random pattern %i', (seed) => {
  const A = randomPattern(seed);
  const random = randomIntegers(seed);
  // Part 1 is empty.
  const owner = Int32Array.from(upTo(A.rows), (i) => (i === 0 ? 3 : [0, 0, 0, 2, 3][random(5)]));

  test.each([
    [0, false],
    [0, true],
    [1, true],
    [2, false],
    [1000, true],
  ])('hold the owners, %i layers of overlap, and copies: %s', (overlap, withCopies) => {
    const { start, origin, role } = indexSets(adjacency(A), { owner, overlap }, withCopies);
    expect(start).toHaveLength(5);
    for (const part of upTo(4)) {
      const expected = [...distancesFrom(neighboursOf(A), membersOf(owner, part))]
        .filter(([, far]) => far <= overlap + Number(withCopies))
        .sort(([i], [j]) => i - j)
        .map(([i, far]) => [i, far === 0 ? OWNER : far <= overlap ? OVERLAP : COPY]);
      const local = upTo(start[part + 1]).slice(start[part]);
      expect(local.map((k) => [origin[k], role[k]])).toEqual(expected);
    }
  });
});
