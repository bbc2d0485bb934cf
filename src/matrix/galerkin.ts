import { type Csr, csr, isScalar, type Pattern, sortRange } from './csr.js';
import { addBlockProduct } from './dense.js';
import { IntList } from './int-list.js';

/** A row being summed (Gustavson 1978): dense values, and a list of the columns that are in use. */
interface SparseRow {
  readonly values: Float64Array;
  readonly columns: Int32Array;
  /** The last row that used each column. */
  readonly usedBy: Int32Array;
}

const sparseRow = (cols: number, area: number): SparseRow => ({
  values: new Float64Array(cols * area),
  columns: new Int32Array(cols + 1),
  usedBy: new Int32Array(cols).fill(-1),
});

interface Product extends Record<'R' | 'A' | 'P', Csr>, Record<'RA' | 'RAP', SparseRow> {
  /** Whether RAP's columns are to be listed. */
  readonly lists: boolean;
}

/** Sums row i in RAP, and returns the number of its columns. */
type FormRow = (i: number) => number;

/**
 * R A P, one row at a time: first that row of R A, then its product with P. R A is never stored, since fresh memory
 * costs more here than arithmetic does. No input row need be sorted. A `known` pattern is not sought again.
 */
export function galerkin(R: Csr, A: Csr, P: Csr, known?: Pattern): Csr {
  const area = R.blockRows * P.blockCols;
  const RAP = sparseRow(P.cols, area);
  const product = { R, A, P, RA: sparseRow(A.cols, R.blockRows * A.blockCols), RAP, lists: !known };
  const formRow = [R, A, P].every(isScalar) ? scalarRows(product) : blockRows(product);
  const rowPtr = known?.rowPtr ?? new Int32Array(R.rows + 1);
  // Pages that are never touched cost nothing, so the first guess is generous.
  let colIdx = known?.colIdx ?? new Int32Array(Math.min(Math.ceil((1.5 * A.values.length) / area), R.rows * P.cols));
  let values = new Float64Array(colIdx.length * area);
  for (let i = 0; i < R.rows; i++) {
    const count = formRow(i);
    if (!known) {
      rowPtr[i + 1] = rowPtr[i] + count;
      if (rowPtr[i + 1] > colIdx.length)
        [colIdx, values] = [grown(colIdx, 2 * rowPtr[i + 1]), grown(values, 2 * rowPtr[i + 1] * area)];
      insertSorted(RAP.columns, count, colIdx, rowPtr[i]);
    }
    moveOut(RAP.values, area, colIdx, values, rowPtr[i], rowPtr[i + 1]);
  }
  const entries = rowPtr[R.rows];
  const pattern = known ?? { rows: R.rows, cols: P.cols, rowPtr, colIdx: colIdx.subarray(0, entries) };
  return csr(pattern, values.subarray(0, entries * area), R.blockRows, P.blockCols);
}

/** A branch on whether a column is new would be unpredictable, so each is written, and kept only if it is. */
function scalarRows(product: Product): FormRow {
  const { rowPtr: rPtr, colIdx: rIdx, values: rValues } = product.R;
  const { rowPtr: aPtr, colIdx: aIdx, values: aValues } = product.A;
  const { rowPtr: pPtr, colIdx: pIdx, values: pValues } = product.P;
  const { values: left, columns: leftColumns, usedBy: leftUsedBy } = product.RA;
  const { values, columns, usedBy } = product.RAP;
  const { lists } = product;
  return (i) => {
    let leftCount = 0;
    for (let k = rPtr[i], end = rPtr[i + 1]; k < end; k++) {
      const middle = rIdx[k];
      const weight = rValues[k];
      for (let l = aPtr[middle], stop = aPtr[middle + 1]; l < stop; l++) {
        const j = aIdx[l];
        left[j] += weight * aValues[l];
        leftColumns[leftCount] = j;
        leftCount += (leftUsedBy[j] - i) >>> 31;
        leftUsedBy[j] = i;
      }
    }
    let count = 0;
    for (let k = 0; k < leftCount; k++) {
      const middle = leftColumns[k];
      const weight = left[middle];
      left[middle] = 0;
      for (let l = pPtr[middle], stop = pPtr[middle + 1]; l < stop; l++) {
        const j = pIdx[l];
        values[j] += weight * pValues[l];
        if (!lists) continue;
        columns[count] = j;
        count += (usedBy[j] - i) >>> 31;
        usedBy[j] = i;
      }
    }
    return count;
  };
}

function blockRows({ R, A, P, RA, RAP }: Product): FormRow {
  const m = R.blockRows;
  const area = m * A.blockCols;
  /** Row i gains block `at` of `weights` times row `middle` of B. Returns the row's new count of columns. */
  function gain(
    row: SparseRow,
    before: number,
    i: number,
    weights: Float64Array,
    at: number,
    B: Csr,
    middle: number,
  ): number {
    const { rowPtr, colIdx, values, blockRows: inner, blockCols: n } = B;
    let count = before;
    for (let l = rowPtr[middle]; l < rowPtr[middle + 1]; l++) {
      const j = colIdx[l];
      if (row.usedBy[j] !== i) row.columns[count++] = j;
      row.usedBy[j] = i;
      addBlockProduct(row.values, j * m * n, 1, weights, at * m * inner, values, l * inner * n, m, inner, n);
    }
    return count;
  }
  return (i) => {
    let leftCount = 0;
    let count = 0;
    for (let k = R.rowPtr[i]; k < R.rowPtr[i + 1]; k++) leftCount = gain(RA, leftCount, i, R.values, k, A, R.colIdx[k]);
    for (let k = 0; k < leftCount; k++) {
      const middle = RA.columns[k];
      count = gain(RAP, count, i, RA.values, middle, P, middle);
      for (let e = middle * area; e < (middle + 1) * area; e++) RA.values[e] = 0;
    }
    return count;
  };
}

function grown<V extends Int32Array | Float64Array>(old: V, length: number): V {
  const larger = new (old.constructor as new (length: number) => V)(length);
  larger.set(old);
  return larger;
}

function insertSorted(columns: Int32Array, count: number, colIdx: Int32Array, start: number): void {
  sortRange(columns, 0, count);
  for (let k = 0; k < count; k++) colIdx[start + k] = columns[k];
}

/** Moves a dense row's blocks to their entries, and leaves zeros behind. */
function moveOut(
  row: Float64Array,
  area: number,
  colIdx: Int32Array,
  out: Float64Array,
  start: number,
  end: number,
): void {
  for (let k = start, to = start * area; k < end; k++) {
    for (let from = colIdx[k] * area, stop = from + area; from < stop; from++) {
      out[to++] = row[from];
      row[from] = 0;
    }
  }
}

/** Where A B has entries. Rows are not sorted. */
export function productPattern(A: Pattern, B: Pattern): Pattern {
  const rowPtr = new Int32Array(A.rows + 1);
  const columns = new IntList(A.colIdx.length);
  const usedBy = new Int32Array(B.cols).fill(-1);
  for (let i = 0; i < A.rows; i++) {
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
      for (let l = B.rowPtr[A.colIdx[k]], end = B.rowPtr[A.colIdx[k] + 1]; l < end; l++) {
        if (usedBy[B.colIdx[l]] !== i) columns.push(B.colIdx[l]);
        usedBy[B.colIdx[l]] = i;
      }
    }
    rowPtr[i + 1] = columns.length;
  }
  return { rows: A.rows, cols: B.cols, rowPtr, colIdx: columns.view() };
}
