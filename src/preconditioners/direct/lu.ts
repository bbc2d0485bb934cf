// Sparse LU, exact or incomplete: match and scale, order to limit fill, and eliminate with pivoting.

import { type Csr, csr, range } from '../../matrix/csr.js';
import { placesIn } from '../../matrix/permute.js';
import { propertiesOf } from '../../matrix/properties.js';
import { analyse, type LuAnalysis } from './analysis.js';
import { eliminate, type Factors } from './elimination.js';
import { checkCost, checkForecast, isExact, type LuOptions } from './limits.js';
import { matchAndScale, type Scaling } from '../../factorisation/matched-scaling.js';

export type { LuAnalysis, LuOptions };

/**
 * Factors in the numbering of A's columns, as plain data. They give x = A^-1 d by
 *
 *     y = before d
 *     y_i -= (lower y)_i                          for i in sequence
 *     y_i = inversePivots_i (y_i - (upper y)_i)   for i in sequence, reversed
 *     x_i = after_i y_i
 */
export interface Lu {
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
  readonly analysis: LuAnalysis;
}

/**
 * A dependent row comes last, with a pivot the size of a scaled entry. A consistent right-hand side has cancelled
 * there, so the value does not matter to it; any other meets factors that are regular and amplify nothing.
 */
const REPAIRED_PIVOT = 1;
/** Incomplete factors start with room for this many times A's entries, which most never outgrow. */
const USUAL_FILL = 4;

/**
 * Factorises a square scalar matrix. `previous` must come from the same pattern. The scaling needs a new matching
 * anyway, so the ordering is kept only where that comes out the same, and the result never depends on `previous`.
 */
export function factorise(A: Csr, options: LuOptions, previous?: LuAnalysis): Lu {
  checkCost(A.rows, 0, options);
  const { scale, asymmetry } = propertiesOf(A);
  const scaling = matchAndScale(A, scale);
  const { columnOf } = scaling;
  const analysis = previous && areEqual(previous.columnOf, columnOf) ? previous : analyse(A, columnOf);
  if (isExact(options)) checkForecast(analysis, options);

  const { order } = analysis;
  const columns = order.map((i) => columnOf[i]);
  const symmetric = !asymmetry && areEqual(order, columns);
  const expected = isExact(options)
    ? analysis.entries + A.values.length
    : Math.min(options.maxFill, USUAL_FILL) * A.values.length;
  const B = arrange(A, scaling, order, columns);
  const factors = eliminate(B, options, symmetric, Math.min(expected, options.maxEntries));
  return inOwnNumbering(factors, scaling, analysis, columns);
}

const areEqual = (a: Int32Array, b: Int32Array): boolean => a.length === b.length && a.every((v, i) => v === b[i]);

/** A, scaled, with its rows and columns in the given orders. The rows are not sorted. */
function arrange(A: Csr, { rowScale, columnScale }: Scaling, rows: Int32Array, columns: Int32Array): Csr {
  const placeOf = placesIn(columns);
  const rowPtr = new Int32Array(A.rows + 1);
  const colIdx = new Int32Array(A.values.length);
  const values = new Float64Array(A.values.length);
  for (let s = 0, to = 0; s < A.rows; s++) {
    const i = rows[s];
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++, to++) {
      colIdx[to] = placeOf[A.colIdx[k]];
      values[to] = rowScale[i] * A.values[k] * columnScale[A.colIdx[k]];
    }
    rowPtr[s + 1] = to;
  }
  return csr({ rows: A.rows, cols: A.rows, rowPtr, colIdx }, values);
}

/** Names each row of the factors after the column of A that it pivots on. */
function inOwnNumbering(factors: Factors, scaling: Scaling, analysis: LuAnalysis, columns: Int32Array): Lu {
  const { pivots } = factors;
  const n = pivots.length;
  const unknowns = factors.pivotColumn.map((j) => columns[j]);
  const before = csr({ rows: n, cols: n, rowPtr: range(n + 1), colIdx: new Int32Array(n) }, new Float64Array(n));
  const inversePivots = new Float64Array(n);
  const sequence = new Int32Array(n);
  const repairedRows: number[] = [];
  for (let s = 0; s < n; s++) {
    const row = analysis.order[s];
    const unknown = unknowns[s];
    before.colIdx[unknown] = row;
    before.values[unknown] = scaling.rowScale[row];
    inversePivots[unknown] = 1 / (pivots[s] || REPAIRED_PIVOT);
    if (pivots[s] === 0) repairedRows.push(row);
    sequence[pivots[s] === 0 ? n - repairedRows.length : s - repairedRows.length] = unknown;
  }
  return {
    before,
    lower: factors.lower.renumber(unknowns, columns),
    upper: factors.upper.renumber(unknowns, columns),
    inversePivots,
    after: scaling.columnScale,
    sequence,
    repairedRows: repairedRows.sort((a, b) => a - b),
    analysis,
  };
}
