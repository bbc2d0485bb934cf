import { inParallel, rowsOf } from '../wasm/call.js';
import { reserve, zeros } from '../wasm/scope.js';
import { type Csr, csr } from './csr.js';

/** The k-th group of `size` values of the result is group `order[k]` of v. */
export function gather<V extends Float64Array | Int32Array>(v: V, order: Int32Array, size = 1): V {
  const out = new (v.constructor as new (length: number) => V)(order.length * size);
  for (let k = 0; k < order.length; k++) for (let e = 0; e < size; e++) out[k * size + e] = v[order[k] * size + e];
  return out;
}

/** Each vertex's place in `order`. */
export function placesIn(order: Int32Array): Int32Array {
  const places = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) places[order[k]] = k;
  return places;
}

/** The square matrix whose k-th block row and column are number `order[k]` of A. */
export function permute(A: Csr, order: Int32Array): Csr {
  const rowPtr = zeros(Int32Array, A.rows + 1);
  for (let i = 0; i < A.rows; i++) rowPtr[i + 1] = rowPtr[i] + A.rowPtr[order[i] + 1] - A.rowPtr[order[i]];
  const [colIdx, values] = [reserve(Int32Array, A.colIdx.length), reserve(Float64Array, A.values.length)];
  inParallel('permuteRows', rowsOf(A), A, order, placesIn(order), rowPtr, colIdx, values);
  return csr({ ...A, rowPtr, colIdx }, values, A.blockRows);
}

/** For each value of `rearrange(A)`, the value of A that it is a copy of, or -1 for a zero that was filled in. */
export function trace(A: Csr, rearrange: (A: Csr) => Csr): Int32Array {
  const numbered = A.values.map((_, k) => k + 1);
  return new Int32Array(rearrange(csr(A, numbered, A.blockRows, A.blockCols)).values).map((k) => k - 1);
}
