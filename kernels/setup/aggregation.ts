// Strength of coupling and greedy aggregation, as src/preconditioners/amg/smoothed describes them.
import { In, Matrix, Out } from '../lib/arrays';

const NONE = -1;
const STRONG: u8 = 1;
const MUTUAL: u8 = 2;
const KEPT: u8 = 1;

/** The Frobenius norm of each block, negative off the diagonal. */
export function signedBlockNorms(first: i32, last: i32, _thread: i32, A: Matrix, norms: Out<f64>): void {
  const area = A.blockRows * A.blockCols;
  const values = A.values;
  for (let i = first; i < last; i++) {
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
      let squares = 0.0;
      for (let e = k * area; e < (k + 1) * area; e++) squares += values[e] * values[e];
      norms[k] = A.colIdx[k] === i ? sqrt(squares) : -sqrt(squares);
    }
  }
}

/**
 * Each row's largest coupling, with its sign. A row with none, or with a dominant diagonal, is skipped and gets 0.
 * Its threshold rises by its largest entry of the other sign, as a share of that coupling, up to `ceiling`.
 * `isTight[0]` becomes 1 where such an entry is over `tightness` times its diagonal.
 */
export function largestCouplings(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  dominance: f64,
  tightness: f64,
  threshold: f64,
  ceiling: f64,
  largest: Out<f64>,
  thresholds: Out<f64>,
  skipped: Out<u8>,
  isTight: Out<u8>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = first; i < last; i++) {
    let own = 0.0;
    let others = 0.0;
    let lowest = 0.0;
    let highest = 0.0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const a = values[k];
      if (colIdx[k] === i) own = a;
      else {
        others += abs(a);
        if (a < lowest) lowest = a;
        if (a > highest) highest = a;
      }
    }
    const coupling = abs(own) >= dominance * others ? 0.0 : own < 0 ? highest : lowest;
    const opposite = own < 0 ? -lowest : highest;
    largest[i] = coupling;
    thresholds[i] = coupling === 0 || opposite === 0 ? threshold : min(threshold + opposite / abs(coupling), ceiling);
    if (opposite > tightness * abs(own)) isTight[0] = 1;
    skipped[i] = u8(coupling === 0);
  }
}

/**
 * With s = a_ij^2 / |largest_i largest_j| and the rows' thresholds t: MUTUAL where s >= t_i t_j.
 * Else STRONG where a_ij is its row's largest, or s reaches both threshold^2 and leeway^2 t_i t_j. Else 0.
 */
export function markStrongCouplings(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  largest: In<f64>,
  thresholds: In<f64>,
  threshold: f64,
  leeway: f64,
  edges: Out<u8>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = first; i < last; i++) {
    const own = largest[i];
    const ownThreshold = thresholds[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      const ratio = values[k] / own;
      const other = abs(largest[j]);
      const isCoupling = i32(own !== 0) & i32(ratio > 0) & i32(j !== i) & i32(other !== 0);
      const size = ratio * abs(values[k]);
      const raised = ownThreshold * thresholds[j] * other;
      const isNearly = i32(size >= threshold * threshold * other) & i32(size >= leeway * leeway * raised);
      edges[k] = u8(isCoupling * max(i32(size >= raised) * MUTUAL, (isNearly | i32(ratio === 1)) * STRONG));
    }
  }
}

/** A free vertex whose mutual neighbours are all free becomes an aggregate with them, and a kept one alone. In order. */
export function seedAggregates(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  edges: In<u8>,
  roles: In<u8> | null,
  seeded: Out<i32>,
  count: Out<i32>,
  isolated: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let i = first; i < last; i++) {
    if (seeded[i] !== NONE) continue;
    const end = rowPtr[i + 1];
    let neighbours = 0;
    let k = rowPtr[i];
    for (; k < end; k++) {
      if (edges[k] !== MUTUAL) continue;
      if (seeded[colIdx[k]] !== NONE) break;
      neighbours++;
    }
    if (k < end) continue;
    const role = roles ? changetype<In<u8>>(roles)[i] : 0;
    if (neighbours === 0 && role === 0) isolated.add(0, 1);
    if (neighbours === 0 && role !== KEPT) continue;
    for (k = rowPtr[i]; k < end; k++) if (edges[k] === MUTUAL) seeded[colIdx[k]] = count[0];
    seeded[i] = count[0];
    count.add(0, 1);
  }
}

function strongestAggregate(A: Matrix, edges: In<u8>, aggregateOf: In<i32>, i: i32): i32 {
  let best = NONE;
  let strongest = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    if (edges[k] === 0 || aggregateOf[A.colIdx[k]] === NONE || abs(A.values[k]) <= strongest) continue;
    best = aggregateOf[A.colIdx[k]];
    strongest = abs(A.values[k]);
  }
  return best;
}

/** Every other vertex joins its most strongly coupled seeded neighbour, if it has one. */
export function joinSeeded(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  edges: In<u8>,
  seeded: In<i32>,
  aggregateOf: Out<i32>,
): void {
  for (let i = first; i < last; i++)
    aggregateOf[i] = seeded[i] === NONE ? strongestAggregate(A, edges, seeded, i) : seeded[i];
}

/** Those that are left join any neighbour, or begin an aggregate. In order. */
export function joinRemaining(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  edges: In<u8>,
  skipped: In<u8>,
  aggregateOf: Out<i32>,
  count: Out<i32>,
): void {
  for (let i = first; i < last; i++) {
    if (aggregateOf[i] !== NONE || skipped[i] !== 0) continue;
    const joined = strongestAggregate(A, edges, aggregateOf, i);
    aggregateOf[i] = joined === NONE ? count[0] : joined;
    if (joined === NONE) count.add(0, 1);
  }
}
