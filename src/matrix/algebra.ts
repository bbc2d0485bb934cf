// The algebra of `SparseMatrix`, on scalar matrices. Its methods are synchronous, and may be called before the kernels
// have loaded, so this is plain TypeScript. A result's pattern depends on its operands' patterns alone.
import { VcycleError } from '../errors.js';
import { assembleTriplets, fill } from './assemble.js';
import { type Csr, csr, type Pattern, sortRange } from './csr.js';
import { IntList, MAX_LENGTH } from './int-list.js';

export function transposed(A: Csr): Csr {
  const row = new Int32Array(A.colIdx.length);
  for (let i = 0; i < A.rows; i++) row.fill(i, A.rowPtr[i], A.rowPtr[i + 1]);
  return fill(assembleTriplets(A.cols, A.rows, A.colIdx, row), A.values);
}

/** A + scale B, by merging their rows. */
export function sum(A: Csr, B: Csr, scale: number): Csr {
  const { rows, cols } = A;
  const room = A.colIdx.length + B.colIdx.length;
  const [rowPtr, colIdx, values] = [new Int32Array(rows + 1), new Int32Array(room), new Float64Array(room)];
  let count = 0;
  for (let i = 0, k = 0, l = 0; i < rows; i++) {
    while (k < A.rowPtr[i + 1] || l < B.rowPtr[i + 1]) {
      const nextOfA = k < A.rowPtr[i + 1] ? A.colIdx[k] : cols;
      const nextOfB = l < B.rowPtr[i + 1] ? B.colIdx[l] : cols;
      const j = Math.min(nextOfA, nextOfB);
      colIdx[count] = j;
      values[count++] = (nextOfA === j ? A.values[k++] : 0) + (nextOfB === j ? scale * B.values[l++] : 0);
    }
    rowPtr[i + 1] = count;
  }
  return csr({ rows, cols, rowPtr, colIdx: colIdx.slice(0, count) }, values.slice(0, count));
}

/** A B, a row at a time (Gustavson 1978). */
export function product(A: Csr, B: Csr): Csr {
  const pattern = productPattern(A, B);
  const values = new Float64Array(pattern.colIdx.length);
  const placeOf = new Int32Array(B.cols);
  for (let i = 0; i < A.rows; i++) {
    for (let k = pattern.rowPtr[i]; k < pattern.rowPtr[i + 1]; k++) placeOf[pattern.colIdx[k]] = k;
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
      const factor = A.values[k];
      for (let l = B.rowPtr[A.colIdx[k]], end = B.rowPtr[A.colIdx[k] + 1]; l < end; l++)
        values[placeOf[B.colIdx[l]]] += factor * B.values[l];
    }
  }
  return csr(pattern, values);
}

/** Where A B has entries, in sorted rows. */
export function productPattern(A: Pattern, B: Pattern): Pattern {
  checkSizeOfProduct(A, B);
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
    sortRange(columns.data, rowPtr[i], columns.length);
  }
  return { rows: A.rows, cols: B.cols, rowPtr, colIdx: columns.view() };
}

/** A row of A B is at least as long as any row of B that goes into it, so one dense row can fill the whole product. */
function checkSizeOfProduct(A: Pattern, B: Pattern): void {
  let least = 0;
  for (let i = 0; i < A.rows; i++) {
    let longest = 0;
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++)
      longest = Math.max(longest, B.rowPtr[A.colIdx[k] + 1] - B.rowPtr[A.colIdx[k]]);
    least += longest;
  }
  if (least > MAX_LENGTH)
    throw new VcycleError('too-large', `The product has ${least} entries or more, above the limit of ${MAX_LENGTH}.`);
}
