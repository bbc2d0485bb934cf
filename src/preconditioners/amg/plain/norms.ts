import { type Csr, csr, isScalar } from '../../../matrix/csr.js';
import { invalidOption } from '../../../schema.js';
import type { BlockNorm } from './options.js';

/** The size of the `size` x `size` block that starts at `values[at]`. */
type Measure = (values: Float64Array, at: number, size: number) => number;

const rowSum: Measure = (values, at, size) => {
  let largest = 0;
  for (let r = 0; r < size; r++) {
    let sum = 0;
    for (let c = 0; c < size; c++) sum += Math.abs(values[at + r * size + c]);
    largest = Math.max(largest, sum);
  }
  return largest;
};

const frobenius: Measure = (values, at, size) => {
  let squares = 0;
  for (let e = at; e < at + size * size; e++) squares += values[e] * values[e];
  return Math.sqrt(squares);
};

const MEASURES: Record<'row-sum' | 'frobenius' | 'one', Measure> = {
  'row-sum': rowSum,
  frobenius,
  one: (values, at, size) => Math.sign(rowSum(values, at, size)),
};

/** A scalar matrix with an entry for each block of A, in which a coupling has the opposite sign to its diagonal. */
export function blockNorms(A: Csr, norm: BlockNorm): Csr {
  if (typeof norm === 'object') return component(A, norm.diagonal);
  if (norm === 'first-diagonal') return component(A, 0);
  if (isScalar(A)) return norm === 'one' ? csr(A, A.values.map(Math.sign)) : A;
  const { rows, rowPtr, colIdx, values, blockRows: size } = A;
  const measure = MEASURES[norm];
  const norms = new Float64Array(colIdx.length);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      norms[k] = (colIdx[k] === i ? 1 : -1) * measure(values, k * size * size, size);
    }
  }
  return csr(A, norms);
}

/** Entry (r, r) of every block. */
function component(A: Csr, r: number): Csr {
  const size = A.blockRows;
  if (r >= size) {
    throw invalidOption(`Option norm.diagonal counts from 0 and must be below the block size ${size}, but it is ${r}.`);
  }
  if (size === 1) return A;
  const entries = new Float64Array(A.colIdx.length);
  for (let k = 0; k < entries.length; k++) entries[k] = A.values[(k * size + r) * size + r];
  return csr(A, entries);
}
