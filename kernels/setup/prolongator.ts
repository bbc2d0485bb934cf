// The prolongators of smoothed aggregation, as src/preconditioners/amg/smoothed describes them.
import { In, Matrix, Out } from '../lib/arrays';
import { addBlockProduct, clearBlock } from '../lib/blocks';

const NONE = -1;

/** Row i gets its own aggregate, then those along its edges. A longer row than `longest` loses its edges. In order. */
export function listNearAggregates(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  edges: Out<u8>,
  aggregateOf: In<i32>,
  longest: i32,
  seenIn: Out<i32>,
  rowPtr: Out<i32>,
  colIdx: Out<i32>,
): void {
  const starts = A.rowPtr;
  const neighbours = A.colIdx;
  let entries = rowPtr[first];
  for (let i = first; i < last; i++) {
    if (aggregateOf[i] !== NONE) {
      colIdx[entries++] = aggregateOf[i];
      seenIn[aggregateOf[i]] = i + 1;
      for (let k = starts[i], end = starts[i + 1]; k < end; k++) {
        if (edges[k] === 0) continue;
        const aggregate = aggregateOf[neighbours[k]];
        colIdx[entries] = aggregate;
        entries += i32(seenIn[aggregate] <= i);
        seenIn[aggregate] = i + 1;
      }
      if (entries - rowPtr[i] > longest) {
        entries = rowPtr[i] + 1;
        edges.clear(starts[i], starts[i + 1]);
      }
    }
    rowPtr[i + 1] = entries;
  }
}

/** P = (I - omega D^-1 F) T. `allCouplings` has a zero for each thread and aggregate. */
export function smoothScalarProlongator(
  first: i32,
  last: i32,
  thread: i32,
  A: Matrix,
  edges: In<u8>,
  aggregateOf: In<i32>,
  P: Matrix,
  omega: f64,
  allCouplings: Out<f64>,
  weights: Out<f64>,
): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  const couplings = allCouplings.at(thread * P.cols);
  for (let i = first; i < last; i++) {
    if (aggregateOf[i] === NONE) {
      weights.clear(P.rowPtr[i], P.rowPtr[i + 1]);
      continue;
    }
    let lumped = 0.0;
    let strong = 0.0;
    let pivot = 0.0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const aggregate = aggregateOf[colIdx[k]];
      if (aggregate === NONE) continue;
      if (edges[k] !== 0) {
        couplings.add(aggregate, values[k]);
        strong += abs(values[k]);
        if (colIdx[k] === i) pivot = values[k];
      } else lumped += values[k];
    }
    // Where lumping leaves less than the strong couplings, they set the scale, which bounds the weights.
    const size = max(abs(lumped), strong);
    let step = strong > 0 ? (lumped < 0 ? omega : -omega) / size : 0.0;
    // A row that has its diagonal as an edge is eliminated, by an undamped step.
    if (pivot !== 0) step = -1 / pivot;
    couplings.add(aggregateOf[i], lumped);
    for (let k = P.rowPtr[i], end = P.rowPtr[i + 1]; k < end; k++) {
      const aggregate = P.colIdx[k];
      weights[k] = step * couplings[aggregate];
      couplings[aggregate] = 0;
    }
    weights.add(P.rowPtr[i], 1);
  }
}

/** P = (I - omega W A) T, with `modes` columns a block. `allSums` has a block of zeros for each thread and aggregate. */
export function smoothBlockProlongator(
  first: i32,
  last: i32,
  thread: i32,
  A: Matrix,
  edges: In<u8>,
  aggregateOf: In<i32>,
  P: Matrix,
  T: In<f64>,
  modes: i32,
  W: In<f64>,
  omega: f64,
  allSums: Out<f64>,
  weights: Out<f64>,
): void {
  const size = A.blockRows;
  const area = size * modes;
  const AT = allSums.at(thread * P.cols * area);
  weights.clear(P.rowPtr[first] * area, P.rowPtr[last] * area);
  for (let i = first; i < last; i++) {
    if (aggregateOf[i] === NONE) continue;
    for (let e = 0; e < area; e++) weights[P.rowPtr[i] * area + e] = T[i * area + e];
    let anyEdge = 0;
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) anyEdge |= edges[k];
    if (anyEdge === 0) continue;
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
      const j = A.colIdx[k];
      if (edges[k] === 0 && j !== i) continue;
      addBlockProduct(
        AT.at(aggregateOf[j] * area),
        A.values.from(k * size * size),
        T.from(j * area),
        size,
        size,
        modes,
      );
    }
    for (let k = P.rowPtr[i]; k < P.rowPtr[i + 1]; k++) {
      const block = AT.at(P.colIdx[k] * area);
      for (let e = 0; e < area; e++) block[e] = -omega * block[e];
      addBlockProduct(weights.at(k * area), W.from(i * size * size), block, size, size, modes);
      clearBlock(block, area);
    }
  }
}

/** The mean over `count` nodes of the product of columns p and q of their blocks in T. */
function meanProduct(T: In<f64>, nodes: In<i32>, count: i32, size: i32, modes: i32, p: i32, q: i32): f64 {
  let sum = 0.0;
  for (let m = 0; m < count; m++)
    for (let row = nodes[m] * size; row < (nodes[m] + 1) * size; row++) sum += T[row * modes + p] * T[row * modes + q];
  return sum / f64(count);
}

/**
 * Gram-Schmidt on each aggregate's rows of T, in place, with the triangular factor going to `coarse`, which is zero.
 * A column that keeps less than `dependent` of its norm becomes zero, and so does the row of a Dirichlet unknown.
 */
export function orthogonaliseAggregates(
  first: i32,
  last: i32,
  _thread: i32,
  start: In<i32>,
  members: In<i32>,
  size: i32,
  modes: i32,
  isDirichlet: In<u8>,
  dependent: f64,
  T: Out<f64>,
  coarse: Out<f64>,
): void {
  for (let aggregate = first; aggregate < last; aggregate++) {
    const nodes = members.from(start[aggregate]);
    const count = start[aggregate + 1] - start[aggregate];
    const factor = coarse.at(aggregate * modes * modes);
    for (let m = 0; m < count; m++)
      for (let row = nodes[m] * size; row < (nodes[m] + 1) * size; row++)
        if (isDirichlet[row] !== 0) clearBlock(T.at(row * modes), modes);
    for (let q = 0; q < modes; q++) {
      const before = sqrt(meanProduct(T, nodes, count, size, modes, q, q));
      for (let p = 0; p < q; p++) {
        const part = meanProduct(T, nodes, count, size, modes, p, q);
        for (let m = 0; m < count; m++)
          for (let row = nodes[m] * size; row < (nodes[m] + 1) * size; row++)
            T.add(row * modes + q, -part * T[row * modes + p]);
        factor[p * modes + q] = part;
      }
      const after = sqrt(meanProduct(T, nodes, count, size, modes, q, q));
      const isIndependent = after > dependent * before;
      for (let m = 0; m < count; m++)
        for (let row = nodes[m] * size; row < (nodes[m] + 1) * size; row++)
          T[row * modes + q] = isIndependent ? T[row * modes + q] / after : 0.0;
      factor[q * modes + q] = isIndependent ? after : 0.0;
    }
  }
}
