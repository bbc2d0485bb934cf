// Incomplete LU: match and scale, order to limit fill, and eliminate with pivoting.

import { matchAndScale, type Scaling } from '../../factorisation/matched-scaling.js';
import { REPAIRED_PIVOT, type SparseFactors } from '../../factorisation/sparse-factors.js';
import { type Csr, csr, range } from '../../matrix/csr.js';
import { placesIn } from '../../matrix/permute.js';
import { propertiesOf } from '../../matrix/properties.js';
import { equalArrays } from '../../matrix/vectors.js';
import { analyse, type LuAnalysis } from './analysis.js';
import { eliminate, type Factors } from './elimination.js';
import { checkCost, type LuOptions, MAX_ENTRIES } from './limits.js';

interface Lu extends SparseFactors {
  readonly analysis: LuAnalysis;
}

/** The factors start with room for this many times A's entries, which most never outgrow. */
const USUAL_FILL = 4;

/**
 * Factorises a square scalar matrix. `previous` must come from the same pattern. The scaling needs a new matching
 * anyway, so the ordering is kept only where that comes out the same, and the result never depends on `previous`.
 */
export function factorise(A: Csr, options: LuOptions, previous?: LuAnalysis): Lu {
  checkCost(A.rows, 0);
  const { scale, asymmetry } = propertiesOf(A);
  const scaling = matchAndScale(A, scale);
  const { columnOf } = scaling;
  const analysis = previous && equalArrays(previous.columnOf, columnOf) ? previous : analyse(A, columnOf);

  const { order } = analysis;
  const columns = order.map((i) => columnOf[i]);
  const symmetric = !asymmetry && equalArrays(order, columns);
  const expected = Math.min(options.maxFill, USUAL_FILL) * A.values.length;
  const B = arrange(A, scaling, order, columns);
  const factors = eliminate(B, options, symmetric, Math.min(expected, MAX_ENTRIES));
  return inOwnNumbering(factors, scaling, analysis, columns);
}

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
