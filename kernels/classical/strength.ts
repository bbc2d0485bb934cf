// Strong dependence, as src/preconditioners/amg/classical/strength.ts describes it.
import { In, Matrix, Out } from '../lib/arrays';
import { couplingSign, rowLength } from '../lib/classical/points';

/** Clears `skipped` for each row that has a coupling, and a diagonal below `dominance` times its other entries. */
export function unskipCoupledRows(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  dominance: f64,
  skipped: Out<u8>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = first; i < last; i++) {
    let own = 0.0;
    let above = 0.0;
    let below = 0.0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      if (colIdx[k] === i) own = values[k];
      else if (values[k] > 0) above += values[k];
      else below -= values[k];
    }
    const isCoupled = (own > 0 && below > 0) || (own < 0 && above > 0);
    if (isCoupled && abs(own) < dominance * (above + below)) skipped[i] = 0;
  }
}

/** 1 for each coupling that is at least `threshold` of its row's largest, else 0. Skipped points do not count. */
export function markDependence(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  diagonal: In<f64>,
  skipped: In<u8>,
  threshold: f64,
  strong: Out<u8>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = first; i < last; i++) {
    const sign = skipped[i] === 0 ? couplingSign(diagonal[i]) : 0.0;
    const end = rowPtr[i + 1];
    let largest = 0.0;
    for (let k = rowPtr[i]; k < end; k++) {
      const coupling = sign * values[k];
      if (coupling > largest && skipped[colIdx[k]] === 0) largest = coupling;
    }
    const least = max(threshold * largest, f64.MIN_VALUE);
    for (let k = rowPtr[i]; k < end; k++) strong[k] = u8(sign * values[k] >= least) & u8(skipped[colIdx[k]] === 0);
  }
}

/** Counts the strong entries of each column. The range counts entries. In order. */
export function tallyDependants(
  first: i32,
  last: i32,
  _thread: i32,
  colIdx: In<i32>,
  strong: In<u8>,
  counts: Out<i32>,
): void {
  for (let k = first; k < last; k++) counts.add(colIdx[k], strong[k]);
}

/** Appends each point to the lists of those on which it depends, which `next` has the ends of. In order. */
export function listDependants(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  strong: In<u8>,
  next: Out<i32>,
  dependants: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let i = first; i < last; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      if (strong[k] === 0) continue;
      dependants[next[colIdx[k]]] = i;
      next.add(colIdx[k], 1);
    }
  }
}

/** `isolated[0]` gains 1 for each point with no strong coupling in either direction. In order. */
export function countIsolatedPoints(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  strong: In<u8>,
  dependants: Matrix,
  isolated: Out<i32>,
): void {
  for (let i = first; i < last; i++) {
    if (rowLength(dependants, i) > 0) continue;
    let depends = 0;
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) depends |= strong[k];
    isolated.add(0, 1 - depends);
  }
}
