// The rows of classical AMG's P. Each thread has a slice, `stride` long, of `allUsedBy`, `allPoints` and `allPulls`.
// The first and the last begin as zeros.
import { In, Matrix, Out } from '../lib/arrays';
import { listInterpolatorySet, sumPulls } from '../lib/classical/extended';
import { NONE, rowLength } from '../lib/classical/points';
import { sortIndices } from '../lib/indices';

/** Weights below this share of their row's largest are dropped. In 2D that saves a sixth of all levels' entries. */
const NEGLIGIBLE = 0.25;

/** Writes at most `most` of the points that pull hardest to `chosen`, in descending order, and returns how many. */
function chooseLargest(points: In<i32>, count: i32, pull: In<f64>, most: i32, chosen: Out<i32>): i32 {
  let length = 0;
  for (let m = 0; m < count; m++) {
    const point = points[m];
    if (length < most) length++;
    else if (pull[point] <= pull[chosen[length - 1]]) continue;
    let to = length - 1;
    for (; to > 0 && pull[chosen[to - 1]] < pull[point]; to--) chosen[to] = chosen[to - 1];
    chosen[to] = point;
  }
  while (length > 0 && pull[chosen[length - 1]] < NEGLIGIBLE * pull[chosen[0]]) length--;
  return length;
}

/** The weights of the chosen points, scaled to the sum of the whole row. If none of them pulls, they share equally. */
function weigh(chosen: In<i32>, length: i32, pull: In<f64>, sum: f64, weights: Out<f64>): void {
  let kept = 0.0;
  for (let k = 0; k < length; k++) kept += pull[chosen[k]];
  for (let k = 0; k < length; k++) weights[k] = sum * (kept > 0 ? pull[chosen[k]] / kept : 1 / f64(length));
}

/** A bound on the length of each row of P: `most`, or the number of links that the row can reach. */
export function boundInterpolationRows(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  strong: In<u8>,
  coarse: In<i32>,
  links: Matrix,
  most: i32,
  bounds: Out<i32>,
): void {
  for (let i = first; i < last; i++) {
    let reach = 1;
    if (coarse[i] === NONE) {
      reach = rowLength(links, i);
      for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end && reach < most; k++)
        reach += i32(strong[k]) * rowLength(links, A.colIdx[k]);
    }
    bounds[i] = min(reach, most);
  }
}

/**
 * Forms rows of P with at most `most` weights. A chunk's rows go one after another to `colIdx` and `weights`, from
 * `room[first]` on. Each gets its place in `starts` and its length in `lengths`.
 */
export function chooseInterpolationRows(
  first: i32,
  last: i32,
  thread: i32,
  A: Matrix,
  diagonal: In<f64>,
  strong: In<u8>,
  skipped: In<u8>,
  coarse: In<i32>,
  links: Matrix,
  strongLinks: In<u8>,
  stride: i32,
  allUsedBy: Out<i32>,
  allPoints: Out<i32>,
  allPulls: Out<f64>,
  most: i32,
  room: In<i32>,
  starts: Out<i32>,
  lengths: Out<i32>,
  colIdx: Out<i32>,
  weights: Out<f64>,
): void {
  const usedBy = allUsedBy.at(thread * stride);
  const points = allPoints.at(thread * stride);
  const pull = allPulls.at(thread * stride);
  for (let i = first, start = room[first]; i < last; i++) {
    let length = 1;
    if (coarse[i] === NONE) {
      const count = listInterpolatorySet(i, A, strong, links, strongLinks, usedBy, points);
      const sum = sumPulls(i, A, diagonal, strong, skipped, coarse, links, usedBy, points, count, pull);
      const chosen = colIdx.at(start);
      length = chooseLargest(points, count, pull, most, chosen);
      sortIndices(chosen, length);
      weigh(chosen, length, pull, sum, weights.at(start));
      for (let m = 0; m < count; m++) pull[points[m]] = 0;
    } else {
      colIdx[start] = coarse[i];
      weights[start] = 1;
    }
    starts[i] = start;
    lengths[i] = length;
    start += length;
  }
}

/** The weights of P on its known pattern. */
export function weighInterpolationRows(
  first: i32,
  last: i32,
  thread: i32,
  A: Matrix,
  diagonal: In<f64>,
  strong: In<u8>,
  skipped: In<u8>,
  coarse: In<i32>,
  links: Matrix,
  strongLinks: In<u8>,
  stride: i32,
  allUsedBy: Out<i32>,
  allPoints: Out<i32>,
  allPulls: Out<f64>,
  P: Matrix,
  weights: Out<f64>,
): void {
  const usedBy = allUsedBy.at(thread * stride);
  const points = allPoints.at(thread * stride);
  const pull = allPulls.at(thread * stride);
  for (let i = first; i < last; i++) {
    const start = P.rowPtr[i];
    if (coarse[i] === NONE) {
      const count = listInterpolatorySet(i, A, strong, links, strongLinks, usedBy, points);
      const sum = sumPulls(i, A, diagonal, strong, skipped, coarse, links, usedBy, points, count, pull);
      weigh(P.colIdx.from(start), rowLength(P, i), pull, sum, weights.at(start));
      for (let m = 0; m < count; m++) pull[points[m]] = 0;
    } else weights[start] = 1;
  }
}

/** For each point, the coarse point of its own subdomain that has the largest weight, or NONE. */
export function findClosestPoints(
  first: i32,
  last: i32,
  _thread: i32,
  P: Matrix,
  owner: In<i32> | null,
  coarseOwner: In<i32> | null,
  closest: Out<i32>,
): void {
  const colIdx = P.colIdx;
  const weights = P.values;
  for (let i = first; i < last; i++) {
    let largest = 0.0;
    let point = NONE;
    for (let k = P.rowPtr[i], end = P.rowPtr[i + 1]; k < end; k++) {
      if (weights[k] <= largest) continue;
      if (owner && changetype<In<i32>>(owner)[i] !== changetype<In<i32>>(coarseOwner)[colIdx[k]]) continue;
      largest = weights[k];
      point = colIdx[k];
    }
    closest[i] = point;
  }
}

/** Entry (r, r) of each block. The range counts blocks. */
export function gatherKind(
  first: i32,
  last: i32,
  _thread: i32,
  blocks: In<f64>,
  size: i32,
  r: i32,
  values: Out<f64>,
): void {
  for (let k = first; k < last; k++) values[k] = blocks[(k * size + r) * size + r];
}

/** The reverse of `gatherKind`. */
export function scatterKind(
  first: i32,
  last: i32,
  _thread: i32,
  values: In<f64>,
  size: i32,
  r: i32,
  blocks: Out<f64>,
): void {
  for (let k = first; k < last; k++) blocks[(k * size + r) * size + r] = values[k];
}
