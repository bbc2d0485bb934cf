// One row of extended+i interpolation (De Sterck, Falgout, Nolting and Yang 2008). Fine point i interpolates from the
// set C of coarse points on which it, or a fine point k on which it depends, depends strongly. With c_ij for the
// couplings, and s_i for the row sum,
//
//     pull_j = c_ij + sum_k c_ik c_kj / (c_ki + sum_{l in C} c_kl),    w_j = pull_j / (s_i + sum_{l in C} pull_l).
//
// The paper's denominator is the diagonal plus all that is lumped onto it. This one is equal, and shows that the
// weights sum to 1 where s_i = 0. Unlike the paper, we also lump the entries towards C that have the diagonal's sign,
// so no weight is negative and no sum cancels. Skipped points have no error to interpolate, so their columns are not
// part of s_i.
//
// `points` lists C by coarse numbers, `usedBy` is i + 1 for those, and `pull` is zero for all others.
import { In, Matrix, Out } from '../arrays';
import { findEntry } from '../indices';
import { couplingSign, NONE } from './points';

/** A row that is far from diagonally dominant has a denominator near zero or below. This bounds its weights. */
const MAX_ROW_SUM = 2.0;

/** Adds to row i's C the coarse points on which k depends. Each is written, and kept only if it is new. */
function reachFrom(
  k: i32,
  i: i32,
  links: Matrix,
  strongLinks: In<u8>,
  usedBy: Out<i32>,
  points: Out<i32>,
  before: i32,
): i32 {
  const colIdx = links.colIdx;
  let count = before;
  for (let l = links.rowPtr[k], end = links.rowPtr[k + 1]; l < end; l++) {
    if (strongLinks[l] === 0) continue;
    const point = colIdx[l];
    points[count] = point;
    count += i32(usedBy[point] !== i + 1);
    usedBy[point] = i + 1;
  }
  return count;
}

/** Lists row i's C, and returns its size. */
export function listInterpolatorySet(
  i: i32,
  A: Matrix,
  strong: In<u8>,
  links: Matrix,
  strongLinks: In<u8>,
  usedBy: Out<i32>,
  points: Out<i32>,
): i32 {
  let count = reachFrom(i, i, links, strongLinks, usedBy, points, 0);
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    if (strong[k] !== 0) count = reachFrom(A.colIdx[k], i, links, strongLinks, usedBy, points, count);
  }
  return count;
}

/** Shares i's coupling to fine point k among C and i, as k is coupled to them. What is not shared out is lumped. */
function distribute(
  coupling: f64,
  k: i32,
  i: i32,
  A: Matrix,
  diagonal: In<f64>,
  links: Matrix,
  usedBy: In<i32>,
  pull: Out<f64>,
): void {
  const colIdx = links.colIdx;
  const onward = links.values;
  const start = links.rowPtr[k];
  const end = links.rowPtr[k + 1];
  let total = 0.0;
  for (let l = start; l < end; l++) if (usedBy[colIdx[l]] === i + 1) total += onward[l];
  if (total === 0) return;
  const back = findEntry(A, k, i);
  if (back >= 0) total += max(couplingSign(diagonal[k]) * A.values[back], 0);
  const share = coupling / total;
  for (let l = start; l < end; l++) {
    if (usedBy[colIdx[l]] === i + 1 && onward[l] > 0) pull.add(colIdx[l], share * onward[l]);
  }
}

/** Sums the pull of the `count` points of row i's C, and returns what the row's weights sum to. */
export function sumPulls(
  i: i32,
  A: Matrix,
  diagonal: In<f64>,
  strong: In<u8>,
  skipped: In<u8>,
  coarse: In<i32>,
  links: Matrix,
  usedBy: In<i32>,
  points: In<i32>,
  count: i32,
  pull: Out<f64>,
): f64 {
  const colIdx = A.colIdx;
  const values = A.values;
  const sign = couplingSign(diagonal[i]);
  let rowSum = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const j = colIdx[k];
    const coupling = sign * values[k];
    if (skipped[j] === 0) rowSum -= coupling;
    if (coupling <= 0) continue;
    if (coarse[j] === NONE) {
      if (strong[k] !== 0) distribute(coupling, j, i, A, diagonal, links, usedBy, pull);
    } else if (usedBy[coarse[j]] === i + 1) pull.add(coarse[j], coupling);
  }

  let total = 0.0;
  for (let m = 0; m < count; m++) total += pull[points[m]];
  // New values may leave nothing that pulls. The row's couplings as a whole then stand in.
  if (total === 0) total = abs(diagonal[i]) - rowSum;
  return total > 0 ? total / max(total + rowSum, total / MAX_ROW_SUM) : 0.0;
}
