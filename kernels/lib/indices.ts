// Work on lists of indices.
import { Matrix, Out } from './arrays';

/** Shorter lists sort quickest by plain insertion. */
const INSERTION_SORT_LIMIT = 48;

/** Sorts the first `count` indices (Shell 1959). */
export function sortIndices(indices: Out<i32>, count: i32): void {
  let gap = 1;
  if (count > INSERTION_SORT_LIMIT) while (gap < count / 9) gap = 3 * gap + 1;
  for (; gap > 0; gap /= 3) {
    for (let k = gap; k < count; k++) {
      const index = indices[k];
      let to = k;
      for (; to >= gap && indices[to - gap] > index; to -= gap) indices[to] = indices[to - gap];
      indices[to] = index;
    }
  }
}

/** The position of entry (i, j), or -1. */
export function findEntry(A: Matrix, i: i32, j: i32): i32 {
  const colIdx = A.colIdx;
  let low = A.rowPtr[i];
  let high = A.rowPtr[i + 1] - 1;
  while (low <= high) {
    const middle = (low + high) >>> 1;
    const column = colIdx[middle];
    if (column === j) return middle;
    if (column < j) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}

/** Steps of this share of a range never fall in with the period of a grid. */
const GOLDEN = 0.6180339887498949;

/** The n-th of a sequence of indices that spreads evenly over `count`. */
export function sampledIndex(n: i32, count: i32): i32 {
  const turns = GOLDEN * f64(n);
  return i32((turns - floor(turns)) * f64(count));
}
