import { type Csr, csr, type Pattern } from '../../../matrix/csr.js';
import { addBlockProduct } from '../../../matrix/dense.js';
import type { Blocks } from '../../../matrix/multiply.js';
import type { Jacobi } from '../../relaxation/spectrum.js';
import { type Aggregates, type NearNullspace, NONE, type Structure, type Transfer } from '../coarsening.js';

export interface SmoothedStructure extends Structure {
  /** Nonzero for the entries of A that the prolongator is smoothed along. */
  readonly edges: Uint8Array;
  readonly pattern: Pattern;
}

/** The transfers, with what the prolongator was smoothed with. */
export interface SmoothedTransfer extends Transfer {
  readonly jacobi: Jacobi;
  readonly omega: number;
  /** The tentative prolongator's block in each row. Absent where that is the number 1. */
  readonly T?: Float64Array;
  /** Whether R is the transpose of P, rather than of the tentative prolongator. */
  readonly isRestrictionSmoothed: boolean;
}

/** A hub that interpolated from all its neighbours' aggregates would couple each of them to every other. */
const MAX_ROW_LENGTH = 32;

/** Row i holds its own aggregate first, then those along its edges. A hub loses its edges, and is not smoothed. */
export function prolongatorPattern(
  { rows, rowPtr, colIdx }: Pattern,
  edges: Uint8Array,
  { count, of }: Aggregates,
): Pattern {
  const ptr = new Int32Array(rows + 1);
  const idx = new Int32Array(colIdx.length + rows + 1);
  const lastRow = new Int32Array(count).fill(-1);
  let entries = 0;
  for (let i = 0; i < rows; i++) {
    if (of[i] !== NONE) {
      idx[entries++] = of[i];
      lastRow[of[i]] = i;
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        if (edges[k] === 0) continue;
        const aggregate = of[colIdx[k]];
        idx[entries] = aggregate;
        entries += (lastRow[aggregate] - i) >>> 31;
        lastRow[aggregate] = i;
      }
      if (entries - ptr[i] > MAX_ROW_LENGTH) {
        entries = ptr[i] + 1;
        edges.fill(0, rowPtr[i], rowPtr[i + 1]);
      }
    }
    ptr[i + 1] = entries;
  }
  return { rows, cols: count, rowPtr: ptr, colIdx: idx.subarray(0, entries) };
}

/**
 * P = (I - omega D^-1 F) T. T is 1 on each aggregate, and F is A with its weak entries lumped
 * onto the diagonal D, so that P keeps the constant wherever A annihilates it.
 */
export function scalarProlongator(A: Csr, { edges, aggregates, pattern }: SmoothedStructure, omega: number): Csr {
  const { count, of } = aggregates;
  const { rows, rowPtr, colIdx, values } = A;
  const { rowPtr: ptr, colIdx: idx } = pattern;
  const weights = new Float64Array(idx.length);
  const coupling = new Float64Array(count);
  for (let i = 0; i < rows; i++) {
    if (of[i] === NONE) continue;
    let lumped = 0;
    let strong = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const aggregate = of[colIdx[k]];
      if (edges[k] !== 0) {
        coupling[aggregate] += values[k];
        strong += Math.abs(values[k]);
      } else if (aggregate !== NONE) lumped += values[k];
    }
    // Where lumping leaves less than the strong couplings, they set the scale, which bounds the weights.
    const size = Math.max(Math.abs(lumped), strong);
    const step = strong > 0 ? (lumped < 0 ? omega : -omega) / size : 0;
    coupling[of[i]] += lumped;
    for (let k = ptr[i], end = ptr[i + 1]; k < end; k++) {
      weights[k] = step * coupling[idx[k]];
      coupling[idx[k]] = 0;
    }
    weights[ptr[i]] += 1;
  }
  return csr(pattern, weights);
}

/** P = (I - omega W A) T, where T has one block a row and W is the inverse of A's diagonal. */
export function blockProlongator(
  A: Csr,
  { edges, aggregates, pattern }: SmoothedStructure,
  T: NearNullspace,
  W: Blocks,
  omega: number,
): Csr {
  const { rows, rowPtr, colIdx, values, blockRows: size } = A;
  const { rowPtr: ptr, colIdx: idx } = pattern;
  const area = size * T.count;
  const weights = new Float64Array(idx.length * area);
  const AT = new Float64Array(aggregates.count * area);
  for (let i = 0; i < rows; i++) {
    if (aggregates.of[i] === NONE) continue;
    for (let e = 0; e < area; e++) weights[ptr[i] * area + e] = T.values[i * area + e];
    if (!edges.subarray(rowPtr[i], rowPtr[i + 1]).some(Boolean)) continue;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      const j = colIdx[k];
      if (edges[k] === 0 && j !== i) continue;
      addBlockProduct(AT, aggregates.of[j] * area, 1, values, k * size * size, T.values, j * area, size, size, T.count);
    }
    for (let k = ptr[i]; k < ptr[i + 1]; k++) {
      addBlockProduct(weights, k * area, -omega, W.values, i * size * size, AT, idx[k] * area, size, size, T.count);
      AT.fill(0, idx[k] * area, (idx[k] + 1) * area);
    }
  }
  return csr(pattern, weights, size, T.count);
}
