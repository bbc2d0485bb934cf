// Matrices whose structure is hidden: no block size, another numbering, or scaled rows.
import { elasticity3d } from '../../src/gallery/index.js';
import { entriesOf, fromEntries, mapValues } from './matrices.js';
import { randomVector } from './random.js';

export const withoutBlocks = (A) => fromEntries(A.rows, entriesOf(A));

/** Where each unknown goes if all x come first, then all y, and so on. */
export const placeByComponent = (rows, size) => (i) => (i % size) * (rows / size) + Math.floor(i / size);

/** Its values count as given in the order of `toCsr`. */
export function renumbered(A, place) {
  const entries = entriesOf(A).map(([i, j, value]) => [place(i), place(j), value]);
  return fromEntries(A.rows, entriesOf(fromEntries(A.rows, entries)));
}

export function moved(v, place) {
  const out = new Float64Array(v.length);
  for (const [i, value] of v.entries()) out[place(i)] = value;
  return out;
}

/** A cantilever of 576 unknowns, as given and as two kinds of file would hold it. Its values are exact in f32. */
export function cantilever() {
  const { A: exact, coordinates } = elasticity3d(3);
  const A = mapValues(exact, Math.fround);
  const b = randomVector(A.rows, 1).map(Math.fround);
  const forms = [(i) => i, placeByComponent(A.rows, 3)].map((place) => ({
    A: renumbered(A, place),
    b: moved(b, place),
    place,
  }));
  return { A, b, coordinates, byNode: forms[0], byComponent: forms[1] };
}

/** Each equation times its own factor, from 10^-decades to 10^decades. */
export function withScaledRows({ A, b }, decades, seed = 2) {
  const factors = randomVector(A.rows, seed).map((t) => 10 ** (decades * t));
  return { A: mapValues(A, (value, i) => factors[i] * value), b: b.map((entry, i) => factors[i] * entry) };
}

/** The matrix of a grid with these points along each axis. `weight` gives the entry for an offset, or nothing. */
export function stencil(shape, reach, weight) {
  const rows = shape.reduce((a, b) => a * b);
  const pointOf = (i) => shape.map((n, d) => Math.floor(i / shape.slice(0, d).reduce((a, b) => a * b, 1)) % n);
  const points = Array.from({ length: rows }, (_, i) => pointOf(i));
  const entries = points.flatMap((p, i) =>
    points.flatMap((q, j) => {
      const offset = q.map((t, d) => Math.abs(t - p[d]));
      return Math.max(...offset) <= reach ? [[i, j, weight(offset)]] : [];
    }),
  );
  return fromEntries(rows, entries);
}
