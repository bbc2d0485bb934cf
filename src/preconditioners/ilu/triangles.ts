import { type Pattern, sumRowLengths } from '../../matrix/csr.js';
import { inParallel, rangeOf, rowsOf } from '../../wasm/call.js';
import { pin, reserve, withScratch, zeros } from '../../wasm/scope.js';
import type { FactorPattern } from './symbolic.js';

/** The entries before and after the pivots, in the matrix's own numbering. Columns are in the order of elimination. */
export interface Triangles {
  readonly lower: Pattern;
  readonly upper: Pattern;
}

export function trianglesOf(pattern: FactorPattern): Triangles {
  return withScratch(() => {
    pin(pattern);
    const { rows, rowPtr, pivots, sequence, places } = pattern;
    const [lowerPtr, upperPtr] = [zeros(Int32Array, rows + 1), zeros(Int32Array, rows + 1)];
    inParallel('countTriangles', rangeOf(rows), rowPtr, pivots, places, lowerPtr, upperPtr);
    const [lowerIdx, upperIdx] = [lowerPtr, upperPtr].map((ptr) => reserve(Int32Array, sumRowLengths(ptr)[rows]));
    inParallel(
      'listTriangles',
      rowsOf(pattern),
      pattern,
      pivots,
      sequence,
      places,
      lowerPtr,
      upperPtr,
      lowerIdx,
      upperIdx,
    );
    return {
      lower: { rows, cols: rows, rowPtr: lowerPtr, colIdx: lowerIdx },
      upper: { rows, cols: rows, rowPtr: upperPtr, colIdx: upperIdx },
    };
  });
}
