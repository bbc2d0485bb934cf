import { type Csr, csr, isScalar, type Pattern, sortRange } from './csr.js';
import { addBlockProduct } from './dense.js';
import { IntList } from './int-list.js';

/** A row being summed (Gustavson 1978): dense values, and a list of the columns that are in use. */
class SparseRow {
  readonly values: Float64Array;
  readonly columns: Int32Array;
  /** The last row that used each column. */
  readonly usedBy: Int32Array;
  count = 0;

  constructor(cols: number, area: number) {
    this.values = new Float64Array(cols * area);
    this.columns = new Int32Array(cols + 1);
    this.usedBy = new Int32Array(cols).fill(-1);
  }
}

/**
 * R A P, one row at a time: first that row of R A, then its product with P. R A is never stored,
 * since fresh memory costs more here than arithmetic does. No input row need be sorted.
 */
export function galerkin(R: Csr, A: Csr, P: Csr): Csr {
  const area = R.blockRows * P.blockCols;
  const RA = new SparseRow(A.cols, R.blockRows * A.blockCols);
  const RAP = new SparseRow(P.cols, area);
  const formRow = isScalar(R) && isScalar(A) && isScalar(P) ? scalarRow : blockRow;
  const rowPtr = new Int32Array(R.rows + 1);
  // Pages that are never touched cost nothing, so the first guess is generous.
  let colIdx = new Int32Array(Math.min(Math.ceil((1.5 * A.values.length) / area), R.rows * P.cols));
  let values = new Float64Array(colIdx.length * area);
  for (let i = 0; i < R.rows; i++) {
    formRow(R, A, P, i, RA, RAP);
    const end = rowPtr[i] + RAP.count;
    if (end > colIdx.length) {
      const [oldIdx, oldValues] = [colIdx, values];
      colIdx = new Int32Array(2 * end);
      values = new Float64Array(2 * end * area);
      colIdx.set(oldIdx);
      values.set(oldValues);
    }
    moveSorted(RAP, area, colIdx, values, rowPtr[i]);
    rowPtr[i + 1] = end;
  }
  const entries = rowPtr[R.rows];
  const pattern = { rows: R.rows, cols: P.cols, rowPtr, colIdx: colIdx.subarray(0, entries) };
  return csr(pattern, values.subarray(0, entries * area), R.blockRows, P.blockCols);
}

/** A branch on whether a column is new would be unpredictable, so each is written, and kept only if it is. */
function scalarRow(R: Csr, A: Csr, P: Csr, i: number, RA: SparseRow, RAP: SparseRow): void {
  const { values: left, columns: leftColumns, usedBy: leftUsedBy } = RA;
  const { rowPtr: aPtr, colIdx: aIdx, values: aValues } = A;
  let leftCount = 0;
  for (let k = R.rowPtr[i], end = R.rowPtr[i + 1]; k < end; k++) {
    const middle = R.colIdx[k];
    const weight = R.values[k];
    for (let l = aPtr[middle], stop = aPtr[middle + 1]; l < stop; l++) {
      const j = aIdx[l];
      left[j] += weight * aValues[l];
      leftColumns[leftCount] = j;
      leftCount += (leftUsedBy[j] - i) >>> 31;
      leftUsedBy[j] = i;
    }
  }
  const { values, columns, usedBy } = RAP;
  const { rowPtr: pPtr, colIdx: pIdx, values: pValues } = P;
  let count = 0;
  for (let k = 0; k < leftCount; k++) {
    const middle = leftColumns[k];
    const weight = left[middle];
    left[middle] = 0;
    for (let l = pPtr[middle], stop = pPtr[middle + 1]; l < stop; l++) {
      const j = pIdx[l];
      values[j] += weight * pValues[l];
      columns[count] = j;
      count += (usedBy[j] - i) >>> 31;
      usedBy[j] = i;
    }
  }
  RAP.count = count;
}

function blockRow(R: Csr, A: Csr, P: Csr, i: number, RA: SparseRow, RAP: SparseRow): void {
  const m = R.blockRows;
  RA.count = 0;
  RAP.count = 0;
  for (let k = R.rowPtr[i]; k < R.rowPtr[i + 1]; k++) addBlockRow(RA, i, R.values, k, m, A, R.colIdx[k]);
  for (let k = 0, area = m * A.blockCols; k < RA.count; k++) {
    const middle = RA.columns[k];
    addBlockRow(RAP, i, RA.values, middle, m, P, middle);
    RA.values.fill(0, middle * area, (middle + 1) * area);
  }
}

/** Row i gains block `at` of `weights`, which is m high, times row `middle` of B. */
function addBlockRow(
  row: SparseRow,
  i: number,
  weights: Float64Array,
  at: number,
  m: number,
  B: Csr,
  middle: number,
): void {
  const { rowPtr, colIdx, values, blockRows: inner, blockCols: n } = B;
  for (let l = rowPtr[middle]; l < rowPtr[middle + 1]; l++) {
    const j = colIdx[l];
    if (row.usedBy[j] !== i) row.columns[row.count++] = j;
    row.usedBy[j] = i;
    addBlockProduct(row.values, j * m * n, 1, weights, at * m * inner, values, l * inner * n, m, inner, n);
  }
}

function moveSorted(
  { values, columns, count }: SparseRow,
  area: number,
  colIdx: Int32Array,
  out: Float64Array,
  start: number,
): void {
  sortRange(columns, 0, count);
  for (let k = 0; k < count; k++) {
    colIdx[start + k] = columns[k];
    for (let e = 0, from = columns[k] * area, to = (start + k) * area; e < area; e++) {
      out[to + e] = values[from + e];
      values[from + e] = 0;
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
