import { type Pattern, patternOf, sumRowLengths } from '../../matrix/csr.js';
import { IntList } from '../../matrix/int-list.js';
import { placesIn } from '../../matrix/permute.js';
import { inParallel, rowsOf } from '../../wasm/call.js';
import { pin, reserve, withScratch, zeros } from '../../wasm/scope.js';

/** The pattern of incomplete factors. Rows and columns are numbered by their place in `sequence`. */
export interface FactorPattern extends Pattern {
  readonly sequence: Int32Array;
  /** The inverse of `sequence`. */
  readonly places: Int32Array;
  /** The position of each diagonal entry, which is always present. */
  readonly pivots: Int32Array;
}

/**
 * The level of the entry (i,j) that eliminating (i,k) with (k,j) makes. `'sum'` is the least lev(i,k) + lev(k,j) + 1
 * over all k. `'generation'`, as in DUNE, is lev(k,j) + 1 for the first k with both levels below `fill`.
 */
export type FillRule = 'sum' | 'generation';

/** Keeps the entries of level `fill` or less, where A's own have level 0. */
export function factorPattern(A: Pattern, sequence: Int32Array, fill: number, rule: FillRule = 'sum'): FactorPattern {
  return withScratch(() => {
    const own = reordered(patternOf(A), sequence);
    return fill > 0 ? withFill(own, fill, rule) : own;
  });
}

/** A's own entries, and the whole diagonal. */
function reordered(A: Pattern, sequence: Int32Array): FactorPattern {
  const { rows } = A;
  const places = placesIn(sequence);
  pin([A, sequence]);
  const rowPtr = zeros(Int32Array, rows + 1);
  inParallel('countReordered', rowsOf(A), A, sequence, rowPtr);
  const [colIdx, pivots] = [reserve(Int32Array, sumRowLengths(rowPtr)[rows]), reserve(Int32Array, rows)];
  inParallel('listReordered', rowsOf(A), A, sequence, places, rowPtr, colIdx, pivots);
  return { rows, cols: rows, rowPtr, colIdx, sequence, places, pivots };
}

function withFill(own: FactorPattern, fill: number, rule: FillRule): FactorPattern {
  const { rows } = own;
  const rowPtr = new Int32Array(rows + 1);
  const pivots = new Int32Array(rows);
  const columns = new IntList(own.colIdx.length);
  const levels = new IntList(own.colIdx.length);
  const row = new Int32Array(rows);
  const filler = new RowFiller(rows, rule);
  for (let i = 0; i < rows; i++) {
    let count = 0;
    for (let k = own.rowPtr[i]; k < own.rowPtr[i + 1]; k++) row[count++] = own.colIdx[k];
    count = filler.fillIn(row, count, i, fill, { rowPtr, pivots, columns: columns.data, levels });
    for (let k = 0; k < count; k++) {
      if (row[k] === i) pivots[i] = columns.length;
      columns.push(row[k]);
    }
    rowPtr[i + 1] = columns.length;
  }
  return { ...own, rowPtr, colIdx: columns.view(), pivots };
}

interface RowsAbove {
  readonly rowPtr: Int32Array;
  readonly pivots: Int32Array;
  readonly columns: Int32Array;
  readonly levels: IntList;
}

/** Eliminates a row symbolically, in a sorted linked list of its columns. */
class RowFiller {
  private readonly next: Int32Array;
  private readonly level: Int32Array;
  private readonly sumsLevels: boolean;

  constructor(rows: number, rule: FillRule) {
    this.sumsLevels = rule === 'sum';
    this.next = new Int32Array(rows);
    this.level = new Int32Array(rows).fill(-1);
  }

  /** Adds the fill to `row`, appends each entry's level to `above.levels`, and returns the new length. */
  fillIn(row: Int32Array, count: number, i: number, fill: number, above: RowsAbove): number {
    const { next, level, sumsLevels } = this;
    const { rowPtr, pivots, columns, levels } = above;
    const end = next.length;
    for (let k = 0; k < count; k++) {
      next[row[k]] = k + 1 < count ? row[k + 1] : end;
      level[row[k]] = 0;
    }
    for (let k = row[0]; k < i; k = next[k]) {
      for (let l = pivots[k] + 1, before = k; l < rowPtr[k + 1] && level[k] < fill; l++) {
        const j = columns[l];
        const reached = (sumsLevels ? level[k] : 0) + levels.data[l] + 1;
        if (reached > fill) continue;
        if (level[j] < 0) {
          while (next[before] < j) before = next[before];
          next[j] = next[before];
          next[before] = j;
        }
        if (level[j] < 0 || (sumsLevels && reached < level[j])) level[j] = reached;
        before = j;
      }
    }
    let length = 0;
    for (let j = row[0]; j < end; j = next[j]) {
      row[length++] = j;
      levels.push(level[j]);
      level[j] = -1;
    }
    return length;
  }
}
