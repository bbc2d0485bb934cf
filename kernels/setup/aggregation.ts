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
 * `opposed` gets its largest entry of the other sign, as a share of that. `found[0]` becomes 1 where any share is over
 * `negligible`, and `found[1]` where such an entry is over `tightness` times its diagonal.
 */
export function largestCouplings(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  dominance: f64,
  negligible: f64,
  tightness: f64,
  largest: Out<f64>,
  opposed: Out<f32>,
  skipped: Out<u8>,
  found: Out<u8>,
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
    largest[i] = coupling;
    skipped[i] = u8(coupling === 0);
    opposed[i] = 0;
    const opposite = own < 0 ? -lowest : highest;
    if (opposite === 0 || coupling === 0) continue;
    opposed[i] = f32(opposite / abs(coupling));
    if (opposed[i] > negligible) found[0] = 1;
    if (opposite > tightness * abs(own)) found[1] = 1;
  }
}

/** MUTUAL where a_ij^2 >= threshold^2 |largest_i largest_j|, else STRONG where a_ij is its row's largest, else 0. */
export function markStrongCouplings(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  largest: In<f64>,
  threshold: f64,
  edges: Out<u8>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = first; i < last; i++) {
    const own = largest[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      const ratio = values[k] / own;
      const other = abs(largest[j]);
      const isCoupling = i32(own !== 0) & i32(ratio > 0) & i32(j !== i) & i32(other !== 0);
      const isMutual = i32(ratio * abs(values[k]) >= threshold * threshold * other);
      edges[k] = u8(isCoupling * max(isMutual * MUTUAL, i32(ratio === 1) * STRONG));
    }
  }
}

/**
 * Tests the MUTUAL edges again, with each row's threshold raised by its `opposed` share, up to `ceiling`. One that
 * fails becomes STRONG if it is its row's largest or reaches `leeway` of the mark, else 0.
 */
export function raiseThresholds(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  largest: In<f64>,
  opposed: In<f32>,
  threshold: f64,
  ceiling: f64,
  leeway: f64,
  edges: Out<u8>,
): void {
  for (let i = first; i < last; i++) {
    const own = min(threshold + opposed[i], ceiling);
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
      if (edges[k] !== MUTUAL) continue;
      const j = A.colIdx[k];
      const ratio = A.values[k] / largest[i];
      const size = ratio * abs(A.values[k]);
      const mark = own * min(threshold + opposed[j], ceiling) * abs(largest[j]);
      if (size < mark) edges[k] = ratio === 1 || size >= leeway * leeway * mark ? STRONG : 0;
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
