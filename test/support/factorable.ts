// Seeded sparse matrices of every kind that a factorisation must tell apart.
import { edge, entriesOf, fromEntries, randomDefinite } from './matrices.js';
import { randomIntegers, randomVector } from './random.js';

function shuffled(n, random) {
  const places = Array.from({ length: n }, (_, i) => i);
  for (let i = n - 1; i > 0; i--) {
    const j = random(i + 1);
    [places[i], places[j]] = [places[j], places[i]];
  }
  return places;
}

/** Dominant by rows, on a pattern with no symmetry. */
const dominant = (n, seed, random, allows = (_i, _j) => true) =>
  Array.from(randomVector(3 * n, seed)).flatMap((value, k) => {
    const [i, j] = [k % n, random(n)];
    return [[i, i, 0.1 + Math.abs(value)], ...(i !== j && allows(i, j) ? [[i, j, value]] : [])];
  });

const definite = (n, seed) => entriesOf(randomDefinite(n, seed));

/** Each of `count` constraints has an unknown of its own, so they are independent. */
const constraints = (n, count, random) =>
  Array.from({ length: count }, (_, c) => [
    [n + c, c, 1 + random(3)],
    [n + c, count + random(n - count), 1],
  ])
    .flat()
    .flatMap(([i, j, value]) => [
      [i, j, value],
      [j, i, value],
    ]);

const renumbered = (entries, rows, columns = rows) => entries.map(([i, j, value]) => [rows[i], columns[j], value]);

/** B^T C, where both have n - lack independent rows of whole numbers, so that the rank is exact. */
function lowRank(n, lack, random, symmetric) {
  const row = (r) => [
    [r, 4],
    [r + 1 + random(n - r - 1), 1 + random(2)],
    [r + 1 + random(n - r - 1), -1],
  ];
  return Array.from({ length: n - lack }, (_, r) => {
    const left = row(r);
    const right = symmetric ? left : row(r);
    return left.flatMap(([i, u]) => right.map(([j, v]) => [i, j, u * v]));
  }).flat();
}

/** By kind: the method that it must get, if that is settled, and a maker of entries, rank deficiency and block size. */
const KINDS = {
  definite: ['cholesky', (n, seed) => ({ entries: definite(n, seed) })],
  'negative definite': ['cholesky', (n, seed) => ({ entries: definite(n, seed).map(([i, j, v]) => [i, j, -v]) })],
  'in blocks': ['cholesky', (n, seed) => ({ entries: definite(n, seed), blockSize: 3 })],
  'with rows replaced': [
    'cholesky',
    (n, seed) => ({ entries: definite(n, seed).map(([i, j, v]) => [i, j, i % 5 === 0 ? Number(i === j) : v]) }),
  ],
  indefinite: [
    'ldlt',
    (n, seed) => ({ entries: definite(n, seed).map(([i, j, v]) => [i, j, i === j && i % 2 ? -v : v]) }),
  ],
  'a saddle point': [
    'ldlt',
    (n, seed, random) => ({
      entries: renumbered(
        [...definite((2 * n) / 3, seed), ...constraints((2 * n) / 3, n / 3, random)],
        shuffled(n, random),
      ),
    }),
  ],
  nonsymmetric: [undefined, (n, seed, random) => ({ entries: dominant(n, seed, random) })],
  'with shuffled rows': [
    undefined,
    (n, seed, random) => ({ entries: renumbered(dominant(n, seed, random), shuffled(n, random), shuffled(n, random)) }),
  ],
  triangular: [
    undefined,
    (n, seed, random) => ({
      entries: renumbered(
        dominant(n, seed, random, (i, j) => j < i),
        shuffled(n, random),
        shuffled(n, random),
      ),
    }),
  ],
  'a Laplacian in three parts': [
    'cholesky',
    (n, seed, random) => ({
      entries: Array.from(randomVector(n - 3, seed)).flatMap((weight, k) => [
        ...edge(k, k + 3, 1.1 + weight),
        ...edge(k + 3, k - 3 * random(1 + Math.floor(k / 3)), 1),
      ]),
      nullity: 3,
    }),
  ],
  semidefinite: [undefined, (n, _seed, random) => ({ entries: lowRank(n, 2, random, true), nullity: 2 })],
  'singular and nonsymmetric': [
    undefined,
    (n, _seed, random) => ({ entries: lowRank(n, 2, random, false), nullity: 2 }),
  ],
  'with empty rows': [
    undefined,
    (n, seed, random) => ({ entries: renumbered(definite(n - 2, seed), shuffled(n, random)), nullity: 2 }),
  ],
};

export const FACTORABLE_KINDS = Object.keys(KINDS);

/** `rows` is a multiple of 3, and at least 6. */
export function factorable(kind, rows, seed) {
  const [method, make] = KINDS[kind];
  const { entries, nullity = 0, blockSize = 1 } = make(rows, seed, randomIntegers(seed + 104729));
  return { A: fromEntries(rows, entries, blockSize), method, nullity };
}
