// The inverse pivot blocks of an incomplete factorisation of A. A singular one is repaired.
import { In, Matrix, Out } from './arrays';
import { invertBlock } from './inverse';

/** An entry that elimination has shrunk by this much is rounding, whatever the scale of its row and column. */
const CANCELLED = 1e-12;

/** Zeros the entries of a pivot block that have overflowed, or cancelled since it was `before`. */
export function dropRounding(pivot: Out<f64>, before: In<f64>, area: i32): void {
  for (let e = 0; e < area; e++) {
    const magnitude = abs(pivot[e]);
    pivot[e] = magnitude > CANCELLED * abs(before[e]) && magnitude < f64.POSITIVE_INFINITY ? pivot[e] : 0;
  }
}

/** The largest size in scalar row r of A's block row. */
function largestInRow(A: Matrix, row: i32, r: i32): f64 {
  const size = A.blockRows;
  let largest = 0.0;
  for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++)
    for (let c = 0; c < size; c++) largest = max(largest, abs(A.values[(k * size + r) * size + c]));
  return largest;
}

/**
 * Inverts the pivot of `row`, and tells whether it needed repair, which moves each diagonal entry away from zero by
 * its row's largest entry. A row of zeros is no fault, and stays.
 */
export function invertPivot(
  A: Matrix,
  row: i32,
  pivot: Out<f64>,
  before: In<f64>,
  tolerance: f64,
  work: Out<f64>,
  indices: Out<i32>,
  inverse: Out<f64>,
): bool {
  const size = A.blockRows;
  const rank = invertBlock(pivot, size, tolerance, work, indices, inverse);
  if (rank === size) return false;
  let nonzeroRows = 0;
  for (let r = 0; r < size; r++) if (largestInRow(A, row, r) > 0) nonzeroRows++;
  if (rank >= nonzeroRows) return false;
  for (let r = 0, u = 0; r < size; r++, u += size + 1) {
    const shift = f64(size) * largestInRow(A, row, r);
    pivot.add(u, (pivot[u] === 0 ? before[u] : pivot[u]) < 0 ? -shift : shift);
  }
  invertBlock(pivot, size, tolerance, work, indices, inverse);
  return true;
}
