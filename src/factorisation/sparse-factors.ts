// The factors as sparse rows, for a back end that solves by triangular sweeps.
import { accumulate, type Csr, csr, range } from '../matrix/csr.js';
import { placesIn } from '../matrix/permute.js';
import type { Factors, Triangle } from './factors.js';

/**
 * Factors in the numbering of A's columns. They give x = A⁻¹ d by
 *
 *     y = before d
 *     y_i -= (lower y)_i                          for i in sequence
 *     y_i = inversePivots_i (y_i - (upper y)_i)   for i in sequence, reversed
 *     x_i = after_i y_i
 */
export interface SparseFactors {
  /** Scales and permutes the rows, with one entry in each. */
  readonly before: Csr;
  /** Strictly triangular in the order of `sequence`. Their rows are not sorted. */
  readonly lower: Csr;
  readonly upper: Csr;
  readonly inversePivots: Float64Array;
  readonly after: Float64Array;
  readonly sequence: Int32Array;
  /** The rows of A, ascending, that had nothing left to pivot on. */
  readonly repairedRows: number[];
}

/** A consistent right-hand side has cancelled at a null pivot. Any other meets factors that amplify nothing. */
export const REPAIRED_PIVOT = 1;

type Visitor = (i: number, j: number, value: number) => void;

/** Visits the nonzeros below a triangle's diagonal. */
function eachEntry({ fronts }: Factors, { indices, values }: Triangle, visit: Visitor): void {
  const { firstPivot, size, firstIndex, firstValue } = fronts;
  for (let s = 0; s < size.length; s++) {
    for (let j = 0, at = firstValue[s]; j < firstPivot[s + 1] - firstPivot[s]; at += size[s] - j++) {
      for (let i = j + 1; i < size[s]; i++)
        if (values[at + i - j] !== 0) visit(indices[firstIndex[s] + i], firstPivot[s] + j, values[at + i - j]);
    }
  }
}

/** The matrix whose entries `list` visits, twice, with row and column k renamed `names[k]`. */
function collect(names: Int32Array, list: (visit: Visitor) => void): Csr {
  const n = names.length;
  const rowPtr = new Int32Array(n + 1);
  list((i) => rowPtr[names[i] + 1]++);
  const next = accumulate(rowPtr).slice();
  const [colIdx, values] = [new Int32Array(rowPtr[n]), new Float64Array(rowPtr[n])];
  list((i, j, value) => {
    colIdx[next[names[i]]] = names[j];
    values[next[names[i]]++] = value;
  });
  return csr({ rows: n, cols: n, rowPtr, colIdx }, values);
}

/** D = P E F: an exchange of rows, a unit lower triangle and an upper one. Sweeps have no place for a 2 x 2 pivot. */
interface SplitPivots {
  /** The other pivot of a 2 x 2 block, or the pivot itself. */
  readonly partner: Int32Array;
  /** The row that P puts in each place. */
  readonly exchanged: Int32Array;
  /** E's entry below the first pivot of a block, and F's beside it. */
  readonly below: Float64Array;
  readonly beside: Float64Array;
  /** F's diagonal. */
  readonly diagonal: Float64Array;
}

function splitPivots({ inverseDiagonal, inverseSubdiagonal }: Factors): SplitPivots {
  const n = inverseDiagonal.length;
  const [partner, exchanged] = [range(n), range(n)];
  const [below, beside] = [new Float64Array(n), new Float64Array(n)];
  const diagonal = inverseDiagonal.map((inverse) => (inverse === 0 ? REPAIRED_PIVOT : 1 / inverse));
  for (let k = 0; k < n; k++) {
    if (inverseSubdiagonal[k] === 0) continue;
    const [p, q, r] = [inverseDiagonal[k], inverseSubdiagonal[k], inverseDiagonal[k + 1]];
    const [a, b, c] = [r, -q, p].map((entry) => entry / (p * r - q * q));
    const exchanges = Math.abs(b) > Math.abs(a);
    const [top, bottom] = exchanges
      ? [
          [b, c],
          [a, b],
        ]
      : [
          [a, b],
          [b, c],
        ];
    partner.set([k + 1, k], k);
    if (exchanges) exchanged.set([k + 1, k], k);
    below[k] = bottom[0] / top[0];
    beside[k] = top[1];
    diagonal.set([top[0], bottom[1] - below[k] * top[1]], k);
  }
  return { partner, exchanged, below, beside, diagonal };
}

/** L D U = P (P L P E) (F U), in ordinary arrays. It takes a few passes in JavaScript over the entries. */
export function sparseFactors(factors: Factors): SparseFactors {
  const { rows, columns, nullPivots } = factors;
  const { partner, exchanged, below, beside, diagonal } = splitPivots(factors);
  const sequence = columns.order.slice();
  const n = sequence.length;
  const lower = collect(sequence, (visit) => {
    for (let k = 0; k < n; k++) if (below[k] !== 0) visit(k + 1, k, below[k]);
    eachEntry(factors, factors.lower, (i, j, value) => {
      const k = exchanged[j];
      visit(exchanged[i], k, value);
      if (partner[k] < k && below[k - 1] !== 0) visit(exchanged[i], k - 1, value * below[k - 1]);
    });
  });
  const upper = collect(sequence, (visit) => {
    for (let k = 0; k < n; k++) if (beside[k] !== 0) visit(k, k + 1, beside[k]);
    eachEntry(factors, factors.upper, (j, k, value) => {
      visit(k, j, diagonal[k] * value);
      if (partner[k] < k && beside[k - 1] !== 0) visit(k - 1, j, beside[k - 1] * value);
    });
  });
  const placeOf = placesIn(sequence);
  const sources = placeOf.map((k) => exchanged[k]);
  const pattern = { rows: n, cols: n, rowPtr: range(n + 1), colIdx: sources.map((k) => rows.order[k]) };
  return {
    before: csr(
      pattern,
      Float64Array.from(sources, (k) => rows.scales[k]),
    ),
    lower: merged(lower),
    upper: merged(upper),
    inversePivots: Float64Array.from(placeOf, (k) => 1 / diagonal[k]),
    after: Float64Array.from(placeOf, (k) => columns.scales[k]),
    sequence,
    repairedRows: Array.from(nullPivots, (k) => rows.order[k]).sort((a, b) => a - b),
  };
}

/** Sums, in place, the entries of a row that share a column, as the halves of a 2 x 2 pivot leave them. */
function merged({ rows, cols, rowPtr, colIdx, values }: Csr): Csr {
  const placeOf = new Int32Array(cols).fill(-1);
  let count = 0;
  for (let i = 0, k = 0; i < rows; i++) {
    for (const start = count; k < rowPtr[i + 1]; k++) {
      const j = colIdx[k];
      if (placeOf[j] >= start) values[placeOf[j]] += values[k];
      else {
        placeOf[j] = count;
        colIdx[count] = j;
        values[count++] = values[k];
      }
    }
    rowPtr[i + 1] = count;
  }
  return csr({ rows, cols, rowPtr, colIdx: colIdx.subarray(0, count) }, values.subarray(0, count));
}
