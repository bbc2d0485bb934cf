// The links: the part of A with fine rows and coarse columns, which go by their coarse numbers.
import { In, Matrix, Out } from '../lib/arrays';
import { couplingSign, NONE } from '../lib/classical/points';

export function countLinks(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  coarse: In<i32>,
  skipped: In<u8>,
  lengths: Out<i32>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let i = first; i < last; i++) {
    let length = 0;
    if (coarse[i] === NONE && skipped[i] === 0)
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) length += i32(coarse[colIdx[k]] !== NONE);
    lengths[i] = length;
  }
}

/** Each link's coarse point, its position in A, and whether it is strong. */
export function listLinks(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  coarse: In<i32>,
  strong: In<u8>,
  rowPtr: In<i32>,
  points: Out<i32>,
  sources: Out<i32>,
  strongLinks: Out<u8>,
): void {
  const colIdx = A.colIdx;
  for (let i = first; i < last; i++) {
    // Each entry is written, and kept only if it is a link: a branch on that would be unpredictable.
    for (let k = A.rowPtr[i], l = rowPtr[i], end = rowPtr[i + 1]; l < end; k++) {
      const point = coarse[colIdx[k]];
      points[l] = point;
      sources[l] = k;
      strongLinks[l] = strong[k];
      l += i32(point !== NONE);
    }
  }
}

/** Each link's coupling, or 0 where its entry has the diagonal's sign. */
export function gatherLinkCouplings(
  first: i32,
  last: i32,
  _thread: i32,
  values: In<f64>,
  diagonal: In<f64>,
  rowPtr: In<i32>,
  sources: In<i32>,
  couplings: Out<f64>,
): void {
  for (let i = first; i < last; i++) {
    const sign = couplingSign(diagonal[i]);
    for (let l = rowPtr[i], end = rowPtr[i + 1]; l < end; l++) {
      const coupling = sign * values[sources[l]];
      couplings[l] = coupling > 0 ? coupling : 0.0;
    }
  }
}
