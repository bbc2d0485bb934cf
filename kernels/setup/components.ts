// Connected parts of a scalar matrix, and whether their rows or columns sum to zero. All run in order.
import { In, Matrix, Out } from '../lib/arrays';

export function countUp(first: i32, last: i32, _thread: i32, indices: Out<i32>): void {
  for (let i = first; i < last; i++) indices[i] = i;
}

function rootOf(parent: Out<i32>, vertex: i32): i32 {
  let i = vertex;
  while (parent[i] !== i) {
    parent[i] = parent[parent[i]];
    i = parent[i];
  }
  return i;
}

/** Joins the trees at the ends of each nonzero entry. A vertex whose parent is negative is left out. */
export function joinTrees(first: i32, last: i32, _thread: i32, A: Matrix, parent: Out<i32>): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let i = first; i < last; i++) {
    if (parent[i] < 0) continue;
    let own = rootOf(parent, i);
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const above = parent[colIdx[k]];
      if (above === own || above < 0 || A.values[k] === 0) continue;
      const other = rootOf(parent, colIdx[k]);
      // The lowest vertex is the root, so a parent always comes before its children.
      parent[max(own, other)] = min(own, other);
      own = min(own, other);
    }
  }
}

/** Replaces each vertex's parent by the number of its tree. `count[0]` is the number of trees so far. */
export function numberTrees(first: i32, last: i32, _thread: i32, labels: Out<i32>, count: Out<i32>): void {
  let trees = count[0];
  for (let i = first; i < last; i++) {
    const parent = labels[i];
    if (parent === i) labels[i] = trees++;
    else if (parent >= 0) labels[i] = labels[parent];
  }
  count[0] = trees;
}

/**
 * Lowers a part's grade for a row whose sum is over `rounding` times its terms' sizes: to 1 if its values are
 * those of f32 and the sum is within `f32Rounding`, else to 0.
 */
export function gradeRowSums(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  partOf: In<i32>,
  rounding: f64,
  f32Rounding: f64,
  grades: Out<u8>,
): void {
  for (let i = first; i < last; i++) {
    if (partOf[i] < 0 || grades[partOf[i]] === 0) continue;
    let sum = 0.0;
    let size = 0.0;
    let isF32 = true;
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
      if (partOf[A.colIdx[k]] < 0) continue;
      const value = A.values[k];
      sum += value;
      size += abs(value);
      if (f64(f32(value)) !== value) isF32 = false;
    }
    // Beside a size that has overflowed, every sum would pass for zero.
    size = min(size, f64.MAX_VALUE);
    if (abs(sum) > rounding * size) grades[partOf[i]] = u8(isF32 && abs(sum) <= f32Rounding * size);
  }
}

/** Adds the entries of the rows that are in a part to their columns' sums, and their sizes to `sizes`. */
export function sumColumns(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  partOf: In<i32>,
  sums: Out<f64>,
  sizes: Out<f64>,
): void {
  for (let i = first; i < last; i++) {
    if (partOf[i] < 0) continue;
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
      sums.add(A.colIdx[k], A.values[k]);
      sizes.add(A.colIdx[k], abs(A.values[k]));
    }
  }
}
