// A front is summed from the matrix and its children's update matrices, and leaves factors and an update of its own.
import { In, Out } from '../arrays';
import { columnOf, Front, triangleEntries } from './front';
import { Pivots } from './pivoting';

/** Wider panels pass over the front less often, but more of the work is then done a column at a time. */
const MOST_PANEL_WIDTH = 32;

/** All that concerns L, or U. The twin of `sideRecord`. */
@unmanaged
export class Side {
  /** The matrix by columns for L, and by rows for U. */
  linePtr: In<i32>;
  lineIndices: In<i32>;
  lineValues: In<f64>;
  /** The line at each planned place, and the planned place of each index in a line. */
  lineAt: In<i32>;
  placeOfIndex: In<i32>;
  lineScale: In<f64>;
  indexScale: In<f64>;
  /** The factor, and the update matrices that wait for their parents. */
  indices: Out<i32>;
  values: Out<f64>;
  stack: Out<f64>;
}

/** The twin of `eliminationRecord`. */
@unmanaged
export class Elimination {
  firstColumn: In<i32>;
  rowPtr: In<i32>;
  rows: In<i32>;
  /** Each front's children, as a list that ends with -1. */
  firstChild: In<i32>;
  nextSibling: In<i32>;
  /** What has become of each front. Its size is 0 until it is done. */
  size: Out<i32>;
  pivotCount: Out<i32>;
  firstIndex: Out<i32>;
  firstValue: Out<i32>;
  firstUpdate: Out<i32>;
  pivots: Pivots;
  lower: Side;
  upper: Side;
}

/** A run of fronts, and the parts of the sides' arrays that it may fill. The twin of `TaskField`. */
@unmanaged
export class Task {
  next: i32;
  last: i32;
  indexTop: i32;
  indexEnd: i32;
  valueTop: i32;
  valueEnd: i32;
  stackStart: i32;
  stackTop: i32;
  stackEnd: i32;
  /** What the next front needs, where that is more than there is. */
  neededSize: i32;
  neededValueEnd: i32;
  neededStackEnd: i32;
}

function rowsBelow(tree: Elimination, s: i32): i32 {
  return tree.rowPtr[s + 1] - tree.rowPtr[s];
}

/** The candidates that front s has passed on to its parent. */
function delayedBy(tree: Elimination, s: i32): i32 {
  return tree.size[s] - tree.pivotCount[s] - rowsBelow(tree, s);
}

/** Sums the task's next front. Returns false, with nothing done, if there is no room for it. */
export function openFront(tree: Elimination, task: Task, front: Front): bool {
  const s = task.next;
  let delayed = 0;
  for (let child = tree.firstChild[s]; child >= 0; child = tree.nextSibling[child]) delayed += delayedBy(tree, child);
  const candidates = delayed + tree.firstColumn[s + 1] - tree.firstColumn[s];
  const size = candidates + rowsBelow(tree, s);
  task.neededSize = size;
  if (size > front.capacity || task.indexTop + size > task.indexEnd) return false;

  const panels = (candidates + MOST_PANEL_WIDTH - 1) / MOST_PANEL_WIDTH;
  front.panelWidth = (candidates + panels - 1) / panels;
  front.size = size;
  front.candidates = candidates;
  front.pivots = front.cursor = front.failures = 0;
  front.lower.indices = tree.lower.indices.at(task.indexTop);
  front.upper.indices = tree.upper.indices.at(task.indexTop);
  sumHalf(tree, tree.lower, s, front, front.lower.entries, front.lower.indices, 0);
  if (!front.isSymmetric) sumHalf(tree, tree.upper, s, front, front.upper.entries, front.upper.indices, 1);
  return true;
}

/**
 * The delayed rows come first, child by child, so that each update matrix keeps its order and stays in its triangle.
 * `offset` is 1 to leave out the matrix's diagonal.
 */
function sumHalf(
  tree: Elimination,
  side: Side,
  s: i32,
  front: Front,
  entries: Out<f64>,
  indices: Out<i32>,
  offset: i32,
): void {
  const size = front.size;
  const placeOf = front.placeOf;
  const places = front.childPlaces;
  const firstColumn = tree.firstColumn[s];
  const lastColumn = tree.firstColumn[s + 1];
  const delayed = front.candidates - (lastColumn - firstColumn);
  const below = tree.rows.from(tree.rowPtr[s] - front.candidates);
  for (let i = delayed; i < size; i++) {
    indices[i] = i < front.candidates ? firstColumn + i - delayed : below[i];
    placeOf[indices[i]] = i;
  }
  entries.clear(0, triangleEntries(size));
  for (let j = firstColumn; j < lastColumn; j++)
    addLine(side, j, j + offset, placeOf, columnOf(entries, size, placeOf[j]));
  for (let child = tree.firstChild[s], next = 0; child >= 0; child = tree.nextSibling[child]) {
    const rows = side.indices.from(tree.firstIndex[child] + tree.pivotCount[child]);
    const count = tree.size[child] - tree.pivotCount[child];
    let i = 0;
    for (const end = delayedBy(tree, child); i < end; i++) {
      indices[next] = rows[i];
      places[i] = next++;
    }
    for (; i < count; i++) places[i] = placeOf[rows[i]];
    extendAdd(side.stack.from(tree.firstUpdate[child]), count, places, entries, size);
  }
}

/** Sets `column` from the scaled line at place j, for the planned places from `first` on. */
function addLine(side: Side, j: i32, first: i32, placeOf: In<i32>, column: Out<f64>): void {
  const line = side.lineAt[j];
  const scale = side.lineScale[line];
  for (let k = side.linePtr[line], end = side.linePtr[line + 1]; k < end; k++) {
    const index = side.lineIndices[k];
    const i = side.placeOfIndex[index];
    if (i >= first) column[placeOf[i]] = scale * side.lineValues[k] * side.indexScale[index];
  }
}

/** Adds a packed triangle of `count` rows to the given rows and columns of another. */
function extendAdd(update: In<f64>, count: i32, places: In<i32>, entries: Out<f64>, size: i32): void {
  for (let j = 0; j < count; j++) {
    const from = columnOf(update, count, j);
    const to = columnOf(entries, size, places[j]);
    let i = count;
    if (ASC_FEATURE_SIMD) for (; i - 4 >= j; i -= 4) addFour(from.from(i - 4), places.from(i - 4), to);
    while (--i >= j) to.add(places[i], from[i]);
  }
}

/** Places ascend, and in large fronts mostly by one. */
function addFour(from: In<f64>, places: In<i32>, to: Out<f64>): void {
  if (places[3] - places[0] === 3) {
    const run = to.at(places[0]);
    run.setVector(0, f64x2.add(run.vector(0), from.vector(0)));
    run.setVector(2, f64x2.add(run.vector(2), from.vector(2)));
    return;
  }
  to.add(places[0], from[0]);
  to.add(places[1], from[1]);
  to.add(places[2], from[2]);
  to.add(places[3], from[3]);
}

/** Stores the pivots' columns, and stacks the rest in place of the children. Returns false if there is no room. */
export function closeFront(tree: Elimination, task: Task, front: Front): bool {
  const s = task.next;
  const inUpdate = triangleEntries(front.size - front.pivots);
  const inFactor = triangleEntries(front.size) - inUpdate;
  let stackTop = task.stackTop;
  for (let child = tree.firstChild[s]; child >= 0; child = tree.nextSibling[child])
    if (tree.firstUpdate[child] >= task.stackStart) stackTop = min(stackTop, tree.firstUpdate[child]);
  task.neededValueEnd = task.valueTop + inFactor;
  task.neededStackEnd = stackTop + inUpdate;
  if (task.neededValueEnd > task.valueEnd || task.neededStackEnd > task.stackEnd) return false;

  for (let half = 0; half < (front.isSymmetric ? 1 : 2); half++) {
    const side = half === 0 ? tree.lower : tree.upper;
    const entries = half === 0 ? front.lower.entries : front.upper.entries;
    side.values.at(task.valueTop).copy(entries, inFactor);
    side.stack.at(stackTop).copy(entries.from(inFactor), inUpdate);
  }
  tree.size[s] = front.size;
  tree.pivotCount[s] = front.pivots;
  tree.firstIndex[s] = task.indexTop;
  tree.firstValue[s] = task.valueTop;
  tree.firstUpdate[s] = stackTop;
  task.indexTop += front.size;
  task.valueTop += inFactor;
  task.stackTop = stackTop + inUpdate;
  front.size = 0;
  return true;
}
