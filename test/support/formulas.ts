// The preconditioners' definitions on dense matrices. They share no code with the library, which they judge.
import { denseSolve, dot, product, times, toDense, transposed } from './dense.js';
import { entriesOf } from './matrices.js';
import { upTo } from './systems.js';

export const plus = (a, b, factor = 1) => Array.from(a, (entry: number, i) => entry + factor * b[i]);
export const scaledBy = (factor, v) => Array.from(v, (entry: number) => factor * entry);
export const zeros = (n) => new Array(n).fill(0);
export const unit = (n, i) => upTo(n).map((j) => Number(i === j));
export const inverse = (A) => transposed(A.map((_, i) => [...denseSolve(A, unit(A.length, i))]));
export const pick = (v, rows) => rows.map((i) => v[i]);
export const submatrix = (A, rows, cols = rows) => rows.map((i) => pick(A[i], cols));
export const unknownsOf = (blocks, size) => blocks.flatMap((i) => upTo(size).map((r) => i * size + r));

/** v + M^-1 (d - A v), for a function that applies M^-1. */
export const improved = (A, M, d, v) => plus(v, M(plus(d, times(A, v), -1)));

/** Relaxes the given block rows of v, one after another. */
export function relaxed(A, sequence, omega, d, start) {
  const [a, v] = [toDense(A), [...start]];
  for (const i of sequence) {
    const rows = unknownsOf([i], A.blockSize);
    const defect = rows.map((row) => d[row] - dot(a[row], v));
    for (const [r, step] of denseSolve(submatrix(a, rows), defect).entries()) v[rows[r]] += omega * step;
  }
  return v;
}

/** The level of fill of each pair of block rows, when those in `sequence` are eliminated. */
function fillLevels(A, sequence, fill) {
  const blocks = upTo(A.rows / A.blockSize);
  const level = blocks.map(() => blocks.map(() => Number.POSITIVE_INFINITY));
  for (const [i, j] of entriesOf(A)) level[Math.floor(i / A.blockSize)][Math.floor(j / A.blockSize)] = 0;
  for (const [n, k] of sequence.entries()) {
    const later = sequence.slice(n + 1);
    for (const i of later)
      for (const j of later)
        if (level[i][k] <= fill && level[k][j] <= fill)
          level[i][j] = Math.min(level[i][j], level[i][k] + level[k][j] + 1);
  }
  return level;
}

/** What a pivot u gains from the entries that were dropped from its row. */
const total = (terms) => terms.reduce((sum, term) => sum + term, 0);
const GAINS = {
  none: () => 0,
  'row-sum': (_u, dropped) => total(dropped),
  signed: (u, dropped) => Math.sign(u) * total(dropped),
  absolute: (u, dropped) => Math.sign(u) * total(dropped.map(Math.abs)),
  positive: (u, dropped) => (u >= 0 ? total(dropped) : 0),
};

/**
 * Incomplete elimination, column by column, of the block rows in `sequence`. Any others come last and are not
 * factorised. L and U are numbered by `rows`.
 */
export function incompleteLu(A, sequence, { type = 'ilu', fill = 0, modified = 'none' } = {}) {
  const size = A.blockSize;
  const rows = unknownsOf(sequence, size);
  const blocks = [...new Set([...sequence, ...upTo(A.rows / size)])];
  const level = fillLevels(A, sequence, fill);
  const kept = (i, j) => {
    const [p, q] = [i, j].map((k) => blocks[Math.floor(k / size)]);
    return type === 'dilu' ? p === q : level[p][q] <= fill;
  };
  const U = submatrix(toDense(A), rows, unknownsOf(blocks, size));
  const L = rows.map((_, i) => unit(rows.length, i));
  const dropped = rows.map(() => []);
  for (const k of sequence.keys()) {
    const own = unknownsOf([k], size);
    for (const i of own) U[i][i] += GAINS[modified](U[i][i], dropped[i]);
    const pivot = inverse(submatrix(U, own));
    for (let i = (k + 1) * size; i < rows.length; i++) {
      const [multipliers] = product([pick(U[i], own)], pivot);
      for (const [r, j] of own.entries()) [L[i][j], U[i][j]] = [multipliers[r], 0];
      for (let j = (k + 1) * size; j < A.rows; j++) {
        const change = -total(own.map((m, r) => multipliers[r] * U[m][j]));
        if (kept(i, j)) U[i][j] += change;
        else dropped[i].push(change);
      }
    }
  }
  return { L, U: U.map((row) => row.slice(0, rows.length)), rows };
}

/** A vector of length n that holds `values` in `rows`, and zeros elsewhere. */
export function scattered(n, rows, values) {
  const v = zeros(n);
  for (const [k, row] of rows.entries()) v[row] = values[k];
  return v;
}

/** T^-1 d on the given rows. */
export const solvedOn = (rows, T, d) => scattered(d.length, rows, denseSolve(T, pick(d, rows)));

export const luSolved = ({ L, U, rows }, d) => solvedOn(rows, U, solvedOn(rows, L, d));
