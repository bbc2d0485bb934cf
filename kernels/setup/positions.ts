// The search for a solid's node positions, as src/preconditioners/amg/positions.ts describes it.
// A vector has `size` numbers a node, 2 or 3. With 2, the third of each sum below repeats the second.
import { In, Matrix, Out } from '../lib/arrays';
import { findEntry } from '../lib/indices';

/**
 * Off the diagonal, B_ij = trace(A_ij) I - A_ij^T and L_ij = trace(A_ij), or zero where either node is held. Their
 * rows sum to zero, but that L's diagonal grows by `shift`. A node is at a support if A's own row does not, by over
 * `tolerance` of its diagonal. A negative definite A counts as -A. B and L start as zeros.
 */
export function formPositionOperators(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  isHeld: In<u8>,
  shift: f64,
  tolerance: f64,
  B: Out<f64>,
  L: Out<f64>,
  isAtSupport: Out<u8>,
): void {
  const size = A.blockRows;
  const area = size * size;
  for (let i = first; i < last; i++) {
    const own = findEntry(A, i, i);
    if (own < 0 || isNodeHeld(isHeld, i, size)) continue;
    const diagonal = B.at(own * area);
    const stiffness = traceOf(A.values.from(own * area), size);
    const sign = copysign(1.0, stiffness);
    let sum = 0.0;
    let sizes = 0.0;
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
      if (k === own || isNodeHeld(isHeld, A.colIdx[k], size)) continue;
      const block = A.values.from(k * area);
      const trace = sign * traceOf(block, size);
      for (let r = 0; r < size; r++) {
        for (let c = 0; c < size; c++) {
          const entry = (r === c ? trace : 0.0) - sign * block[c * size + r];
          B[k * area + r * size + c] = entry;
          diagonal.add(r * size + c, -entry);
        }
      }
      L[k] = trace;
      sum += trace;
      sizes += abs(trace);
    }
    L[own] = shift * sizes - sum;
    isAtSupport[i] = u8(abs(abs(stiffness) + sum) > tolerance * abs(stiffness));
  }
}

/** Whether any of the node's unknowns is a Dirichlet unknown. */
function isNodeHeld(isHeld: In<u8>, i: i32, size: i32): bool {
  return (isHeld[i * size] | isHeld[i * size + 1] | isHeld[i * size + size - 1]) !== 0;
}

function traceOf(block: In<f64>, size: i32): f64 {
  return block[0] + block[size + 1] + (size === 3 ? block[8] : 0.0);
}

/** The planes of rotation. Plane r is that of axis r and the next. */
function planesIn(size: i32): i32 {
  return size === 3 ? 3 : 1;
}

/**
 * The Laplacian of the graph of the nodes that have a place, and in each plane the skew part of their diagonal
 * blocks. In order.
 */
export function formSupportLaplacian(
  first: i32,
  last: i32,
  _thread: i32,
  B: Matrix,
  placeOf: In<i32>,
  shift: f64,
  rowPtr: Out<i32>,
  colIdx: Out<i32>,
  weights: Out<f64>,
  excess: Out<f64>,
): void {
  const size = B.blockRows;
  for (let i = first; i < last; i++) {
    const place = placeOf[i];
    if (place < 0) continue;
    let end = rowPtr[place];
    let own = end;
    for (let k = B.rowPtr[i]; k < B.rowPtr[i + 1]; k++) {
      if (placeOf[B.colIdx[k]] < 0) continue;
      if (B.colIdx[k] === i) own = end;
      colIdx[end] = placeOf[B.colIdx[k]];
      weights[end++] = -1;
    }
    weights[own] = (1 + shift) * f64(end - rowPtr[place] - 1);
    rowPtr[place + 1] = end;
    const block = B.values.from(findEntry(B, i, i) * size * size);
    for (let r = 0; r < planesIn(size); r++) {
      const c = (r + 1) % size;
      excess[place * size + r] = (block[r * size + c] - block[c * size + r]) / 2;
    }
  }
}

/**
 * Moves the differences of a potential from the skew parts of B's diagonal blocks to those between placed nodes.
 * A spring as strong as the flow keeps its error from making B indefinite. Another cancels a positive coupling, in L
 * too, since the elements that balanced it are cut off.
 */
export function addSupportFlow(
  first: i32,
  last: i32,
  _thread: i32,
  B: Matrix,
  placeOf: In<i32>,
  potential: In<f64>,
  values: Out<f64>,
  L: Out<f64>,
): void {
  const size = B.blockRows;
  for (let i = first; i < last; i++) {
    if (placeOf[i] < 0) continue;
    const diagonal = findEntry(B, i, i);
    const own = values.at(diagonal * size * size);
    for (let k = B.rowPtr[i]; k < B.rowPtr[i + 1]; k++) {
      const other = placeOf[B.colIdx[k]];
      if (other < 0 || other === placeOf[i]) continue;
      const block = values.at(k * size * size);
      let squares = 0.0;
      for (let r = 0; r < planesIn(size); r++) {
        const flow = potential[placeOf[i] * size + r] - potential[other * size + r];
        addSkew(block, size, r, flow);
        addSkew(own, size, r, -flow);
        squares += flow * flow;
      }
      const repulsion = max(L[k], 0);
      L.add(k, -repulsion);
      L.add(diagonal, repulsion);
      const spring = sqrt(squares) + repulsion;
      for (let r = 0; r < size; r++) {
        block.add(r * (size + 1), -spring);
        own.add(r * (size + 1), spring);
      }
    }
  }
}

function addSkew(block: Out<f64>, size: i32, r: i32, amount: f64): void {
  const c = (r + 1) % size;
  block.add(r * size + c, amount);
  block.add(c * size + r, -amount);
}

/** A held node may still slide, as on a plane of symmetry. It goes to the mean of its free neighbours. */
export function placeHeldNodes(first: i32, last: i32, _thread: i32, A: Matrix, isHeld: In<u8>, x: Out<f64>): void {
  const size = A.blockRows;
  for (let i = first; i < last; i++) {
    if (!isNodeHeld(isHeld, i, size)) continue;
    for (let k = A.rowPtr[i], count = 0.0; k < A.rowPtr[i + 1]; k++) {
      const j = A.colIdx[k];
      if (isNodeHeld(isHeld, j, size)) continue;
      count++;
      for (let r = 0; r < size; r++) x.add(i * size + r, (x[j * size + r] - x[i * size + r]) / count);
    }
  }
}

/** y += factor A x, for a scalar A. */
export function addNodalProduct(
  first: i32,
  last: i32,
  _thread: i32,
  A: Matrix,
  size: i32,
  factor: f64,
  x: In<f64>,
  y: Out<f64>,
): void {
  for (let i = first; i < last; i++) addRow(A, i, size, factor, x, y.at(i * size));
}

function addRow(A: Matrix, i: i32, size: i32, factor: f64, x: In<f64>, out: Out<f64>): void {
  const colIdx = A.colIdx;
  const values = A.values;
  let sum0 = 0.0;
  let sum1 = 0.0;
  let sum2 = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const node = x.from(colIdx[k] * size);
    const a = values[k];
    sum0 += a * node[0];
    sum1 += a * node[1];
    sum2 += a * node[size - 1];
  }
  out.add(0, factor * sum0);
  out.add(1, factor * sum1);
  if (size === 3) out.add(2, factor * sum2);
}

/** A Gauss-Seidel sweep on A x = b, for a scalar A, over the rows whose diagonal is not zero. */
export function sweepNodes(A: Matrix, diagonal: In<f64>, size: i32, backward: i32, b: In<f64>, x: Out<f64>): void {
  for (let step = 0; step < A.rows; step++) {
    const i = backward !== 0 ? A.rows - 1 - step : step;
    if (diagonal[i] === 0) continue;
    const weight = 1 / diagonal[i];
    addRow(A, i, size, -weight, x, x.at(i * size));
    for (let e = i * size; e < (i + 1) * size; e++) x.add(e, weight * b[e]);
  }
}
