// Sparse products, row by row (Gustavson 1978). The pattern is a step of its own, so new values can reuse it.
import { type Csr, csr, isScalar, type Pattern, sortRange } from './csr.js';
import { addBlockProduct } from './dense.js';

/** The pattern of A B. Its rows are not sorted. */
export function productPattern(A: Pattern, B: Pattern): Pattern {
  const { rows, rowPtr: aPtr, colIdx: aIdx } = A;
  const { cols, rowPtr: bPtr, colIdx: bIdx } = B;
  const rowPtr = new Int32Array(rows + 1);
  const lastRow = new Int32Array(cols).fill(-1);
  // Pages that are never touched cost nothing, so the first guess is generous.
  let colIdx = new Int32Array(2 * aIdx.length + cols + 1);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    if (count + cols >= colIdx.length) {
      const larger = new Int32Array(2 * colIdx.length);
      larger.set(colIdx.subarray(0, count));
      colIdx = larger;
    }
    for (let k = aPtr[i], end = aPtr[i + 1]; k < end; k++) {
      const middle = aIdx[k];
      for (let l = bPtr[middle], stop = bPtr[middle + 1]; l < stop; l++) {
        // Without a branch, which would be unpredictable: always write, and keep what is new.
        const j = bIdx[l];
        colIdx[count] = j;
        count += (lastRow[j] - i) >>> 31;
        lastRow[j] = i;
      }
    }
    rowPtr[i + 1] = count;
  }
  return { rows, cols, rowPtr, colIdx: colIdx.subarray(0, count) };
}

/** A compact copy with ascending columns. */
export function sorted(pattern: Pattern): Pattern {
  const colIdx = pattern.colIdx.slice();
  for (let i = 0; i < pattern.rows; i++) sortRange(colIdx, pattern.rowPtr[i], pattern.rowPtr[i + 1]);
  return { ...pattern, colIdx };
}

/** A B, on a pattern that holds all of its entries. No row need be sorted. */
export function product(A: Csr, B: Csr, pattern: Pattern = sorted(productPattern(A, B))): Csr {
  const values = new Float64Array(pattern.colIdx.length * A.blockRows * B.blockCols);
  const C = csr(pattern, values, A.blockRows, B.blockCols);
  if (isScalar(A) && isScalar(B)) scalarValues(A, B, C);
  else blockValues(A, B, C);
  return C;
}

function scalarValues(A: Csr, B: Csr, { rows, cols, rowPtr, colIdx, values }: Csr): void {
  const { rowPtr: aPtr, colIdx: aIdx, values: aValues } = A;
  const { rowPtr: bPtr, colIdx: bIdx, values: bValues } = B;
  const row = new Float64Array(cols);
  for (let i = 0; i < rows; i++) {
    for (let k = aPtr[i], end = aPtr[i + 1]; k < end; k++) {
      const middle = aIdx[k];
      const a = aValues[k];
      for (let l = bPtr[middle], stop = bPtr[middle + 1]; l < stop; l++) row[bIdx[l]] += a * bValues[l];
    }
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      values[k] = row[j];
      row[j] = 0;
    }
  }
}

function blockValues(A: Csr, B: Csr, { rows, cols, rowPtr, colIdx, values }: Csr): void {
  const [m, inner, n] = [A.blockRows, A.blockCols, B.blockCols];
  const position = new Int32Array(cols);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) position[colIdx[k]] = k;
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
      const middle = A.colIdx[k];
      for (let l = B.rowPtr[middle]; l < B.rowPtr[middle + 1]; l++) {
        addBlockProduct(values, position[B.colIdx[l]] * m * n, 1, A.values, k * m * inner, B.values, l * inner * n, m, inner, n);
      }
    }
  }
}
