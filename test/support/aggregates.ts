// One step of plain aggregation, on small matrices whose aggregates can be told by eye.

import { readCoarsening } from '../../src/preconditioners/amg/coarsenings.js';
import { plainAggregation } from '../../src/preconditioners/amg/plain/plain-aggregation.js';
import { fromEntries } from './matrices.js';
import { randomIntegers } from './random.js';

export const scalar = ({ A }) => A.entries;

export const matrix = (rows, entries) => fromEntries(rows, entries).entries;

export const edge = (i, j, value) => [
  [i, j, value],
  [j, i, value],
];

/** A path with these couplings, and a diagonal of 2. */
export const pathEntries = (couplings) => [
  ...couplings.flatMap((value, i) => edge(i, i + 1, value)),
  ...[...couplings, 0].map((_, i) => [i, i, 2]),
];

export const path = (couplings) => matrix(couplings.length + 1, pathEntries(couplings));

/** Random couplings between rows that are near each other. Every eleventh row has only its diagonal. */
export function irregular(rows, seed) {
  const random = randomIntegers(seed);
  const couplings = Array.from({ length: 3 * rows }, () => {
    const i = random(rows);
    return edge(i, (i + 1 + random(12)) % rows, -1 - random(4) / 4);
  });
  const diagonal = Array.from({ length: rows }, (_, i) => [i, i, 12]);
  return matrix(rows, [...couplings.filter(([[i, j]]) => i % 11 > 0 && j % 11 > 0).flat(), ...diagonal]);
}

export const read = (options) => readCoarsening({ type: 'aggregation', ...options }, 'coarsening');

export function coarsen(A, options = {}, more = {}) {
  const [fine, checked] = [{ A, depth: 0, definite: true, ...more }, read(options)];
  const structure = plainAggregation.analyse(fine, checked);
  return { ...structure.aggregates, ...plainAggregation.transfer(fine, structure, checked) };
}

export const labels = (A, options) => [...coarsen(A, options).of];

export function membersOf({ count, of }) {
  const members = Array.from({ length: count }, () => []);
  for (const [i, aggregate] of of.entries()) members[aggregate]?.push(i);
  return members;
}

export const neighbours = ({ rowPtr, colIdx }, i) => [...colIdx.subarray(rowPtr[i], rowPtr[i + 1])];

/** The most edges between two of the members, by paths that stay among them. */
export function diameter(A, members) {
  const farthest = (from) => {
    const distances = new Map([[from, 0]]);
    for (const [i, distance] of distances)
      for (const j of neighbours(A, i)) if (members.includes(j) && !distances.has(j)) distances.set(j, distance + 1);
    return distances.size < members.length ? Number.POSITIVE_INFINITY : Math.max(...distances.values());
  };
  return Math.max(...members.map(farthest));
}
