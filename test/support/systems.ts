// Small matrices for the preconditioners' tests.
import { fromEntries } from './matrices.js';
import { randomIntegers, randomVector } from './random.js';

export const upTo = (n) => Array.from({ length: n }, (_, i) => i);

export function shuffled(n, seed) {
  const keys = randomVector(n, seed);
  return upTo(n).sort((i, j) => keys[i] - keys[j]);
}

/** Diagonally dominant, with an unsymmetric pattern of dense blocks and a diagonal of both signs. */
export function randomUnsymmetric(blocks, size, seed) {
  const random = randomIntegers(seed + 7919);
  const values = randomVector(4 * blocks * size * size, seed);
  const entries = [];
  for (let i = 0; i < blocks; i++) {
    for (const j of new Set([i, (i + 1) % blocks, random(blocks), random(blocks)])) {
      for (const e of upTo(size * size)) {
        const [row, col] = [i * size + Math.floor(e / size), j * size + (e % size)];
        const value = values[entries.length];
        entries.push([row, col, row === col ? value + 4 * size * Math.sign(value) : value]);
      }
    }
  }
  return fromEntries(blocks * size, entries, size);
}

/** A plane truss of m x m nodes with crossed braces, held along one side by springs. */
export function truss(m) {
  const coordinates = upTo(m * m).flatMap((node) => [node % m, Math.floor(node / m)]);
  const entries = upTo(m).flatMap((y) => [0, 1].map((axis) => [2 * m * y + axis, 2 * m * y + axis, 1]));
  const bars = [
    [1, 0],
    [0, 1],
    [1, 1],
    [-1, 1],
  ];
  for (const node of upTo(m * m)) {
    for (const [dx, dy] of bars) {
      const [x, y] = [(node % m) + dx, Math.floor(node / m) + dy];
      if (x < 0 || x >= m || y >= m) continue;
      const unknowns = [node, y * m + x].flatMap((end) => [2 * end, 2 * end + 1]);
      const strain = [-dx, -dy, dx, dy];
      for (const e of upTo(16)) entries.push([unknowns[e >> 2], unknowns[e & 3], strain[e >> 2] * strain[e & 3]]);
    }
  }
  return { A: fromEntries(2 * m * m, entries, 2), coordinates };
}
