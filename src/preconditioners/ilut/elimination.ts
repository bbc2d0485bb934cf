// Gaussian elimination a row at a time, with threshold pivoting among the columns and dropping by size and by count:
// ILUTP, in Saad, "Iterative Methods for Sparse Linear Systems", section 10.4.
import { type Csr, range } from '../../matrix/csr.js';
import { FactorRows } from './factor-rows.js';
import { checkCost, type LuOptions } from './limits.js';
import { WorkingRow } from './working-row.js';

/** B = L U, where row i has its pivot in column `pivotColumn[i]`. L's diagonal is 1, and U's is kept apart. */
export interface Factors {
  /** The entry in column j multiplies the row that pivots on j. */
  readonly lower: FactorRows;
  readonly upper: FactorRows;
  readonly pivotColumn: Int32Array;
  /** 0 for a row that depends on those before it. It has no entries in U, and a column that no other row took. */
  readonly pivots: Float64Array;
}

/** The planned pivot stands if it is this fraction of its row's largest entry. Less fills less, but f32 needs tame factors. */
const PIVOT_THRESHOLD = 0.1;
/**
 * In a symmetric matrix a pivot p changes no entry by more than largest^2 / p. Definiteness keeps that below the
 * diagonal, which is 1 but for the rounding of the scales, so under this bound a definite matrix never swaps.
 */
const SYMMETRIC_GROWTH = 32;
/** A row that cancels to this fraction of its terms is rounding. A contrast of 1e8 leaves true pivots near 1e-9. */
const NEGLIGIBLE = 1e-12;
/** The last pivot of a singular matrix gathers the rounding of all its rows, so large ones need more room. */
const NEGLIGIBLE_PER_ROW = Number.EPSILON;

/** Factorises B, whose rows peak near 1 and are best eliminated in order, on the diagonal. Its rows need no sorting. */
export function eliminate(B: Csr, options: LuOptions, symmetric: boolean, expectedEntries: number): Factors {
  const elimination = new Elimination(B, options, symmetric, expectedEntries);
  for (let i = 0; i < B.rows; i++) elimination.factoriseRow(i);
  return elimination;
}

class Elimination implements Factors {
  readonly lower: FactorRows;
  readonly upper: FactorRows;
  /** For a row without a pivot yet, the column planned for it; `rowOf` is the inverse. */
  readonly pivotColumn: Int32Array;
  readonly pivots: Float64Array;
  private readonly rowOf: Int32Array;
  private readonly B: Csr;
  private readonly options: LuOptions;
  private symmetric: boolean;
  private readonly row: WorkingRow;
  /** The largest term that has gone into the row, by which to judge what is left of it. */
  private largestTerm = 1;
  private readonly scratch: Float64Array;

  constructor(B: Csr, options: LuOptions, symmetric: boolean, expectedEntries: number) {
    const n = B.rows;
    this.B = B;
    this.options = options;
    this.symmetric = symmetric;
    this.lower = new FactorRows(n, Math.ceil(expectedEntries / 2));
    this.upper = new FactorRows(n, Math.ceil(expectedEntries / 2));
    this.pivotColumn = range(n);
    this.rowOf = range(n);
    this.pivots = new Float64Array(n);
    this.row = new WorkingRow(n);
    this.scratch = new Float64Array(n);
  }

  factoriseRow(i: number): void {
    const { B, row, lower, upper } = this;
    this.largestTerm = 1;
    row.subtract(-1, B.colIdx, B.values, B.rowPtr[i], B.rowPtr[i + 1]);
    this.reduce();
    const column = this.choosePivot(i, this.largestTerm * Math.max(NEGLIGIBLE, NEGLIGIBLE_PER_ROW * B.rows));
    // A dependent row claims no column, since a later row may need the one that was planned for it.
    if (column >= 0) this.takePivot(i, column);
    row.finish(i, column);
    this.trim(i);
    lower.close();
    upper.close();
    checkCost(B.rows + lower.count + upper.count, row.work);
  }

  /** Clears the columns that have a pivot, which gives the row of L. */
  private reduce(): void {
    const { row, upper } = this;
    while (row.pending.size > 0) {
      const j = row.pending.pop();
      const e = this.rowOf[j];
      const multiplier = this.takeMultiplier(j);
      if (multiplier !== 0) row.subtract(multiplier, upper.colIdx, upper.values, upper.rowPtr[e], upper.rowPtr[e + 1]);
    }
  }

  /** Moves column j from the row into L. Returns its multiplier, or 0 if that is dropped. */
  private takeMultiplier(j: number): number {
    const value = this.row.take(j);
    const multiplier = value / this.pivots[this.rowOf[j]];
    if (Math.abs(multiplier) <= this.options.dropTolerance) return 0;
    this.largestTerm = Math.max(this.largestTerm, Math.abs(value));
    this.lower.push(j, multiplier);
    return multiplier;
  }

  /** The planned column if it is safe, or else the largest entry's; -1 if no entry is above `noise`. */
  private choosePivot(i: number, noise: number): number {
    const { values, free, freeCount } = this.row;
    let best = -1;
    let largest = noise;
    for (let f = 0; f < freeCount; f++) {
      const size = Math.abs(values[free[f]]);
      if (size > largest) {
        largest = size;
        best = free[f];
      }
    }
    const planned = Math.abs(values[this.pivotColumn[i]]);
    const isSafe =
      planned >= PIVOT_THRESHOLD * largest || (this.symmetric && largest ** 2 <= SYMMETRIC_GROWTH * planned);
    return isSafe && planned > noise ? this.pivotColumn[i] : best;
  }

  /** Makes the row of U. The row for which `column` was planned gets row i's in exchange. */
  private takePivot(i: number, column: number): void {
    const { pivotColumn, rowOf } = this;
    const { values, free, freeCount } = this.row;
    if (column !== pivotColumn[i]) {
      this.symmetric = false;
      pivotColumn[rowOf[column]] = pivotColumn[i];
      rowOf[pivotColumn[i]] = rowOf[column];
      pivotColumn[i] = column;
      rowOf[column] = i;
    }
    this.pivots[i] = this.row.take(column);
    const floor = this.options.dropTolerance * Math.abs(this.pivots[i]);
    for (let f = 0; f < freeCount; f++)
      if (Math.abs(values[free[f]]) > floor) this.upper.push(free[f], values[free[f]]);
  }

  /** Holds the rows so far to `maxFill`. What early rows leave unspent passes to the late ones, where fill gathers. */
  private trim(i: number): void {
    const { B, lower, upper, scratch } = this;
    const excess = lower.count + upper.count + i + 1 - this.options.maxFill * B.rowPtr[i + 1];
    if (!(excess > 0)) return;
    const room = Math.max(0, lower.openLength + upper.openLength - Math.ceil(excess));
    lower.keepLargest(Math.max(room >> 1, room - upper.openLength), scratch);
    upper.keepLargest(room - lower.openLength, scratch);
  }
}
