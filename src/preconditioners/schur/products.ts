// Products L diag(weights) R of scalar matrices, which must stay sparse.
import { sum } from '../../matrix/algebra.js';
import { type Csr, columnLengths } from '../../matrix/csr.js';
import { galerkin } from '../../matrix/galerkin.js';
import { inParallel, rowsOf } from '../../wasm/call.js';
import { reserve } from '../../wasm/scope.js';
import { oneEntryARow, rowLength, submatrix, subset } from './blocks.js';

/** The most entries that one inner index may give. A velocity among quadratic pressures in 3D gives 125^2. */
const MAX_FILL = 128 ** 2;

/** Tells the inner indices whose column of L and row of R make a small enough outer product. */
export function thinIndices(L: Csr, R: Csr, maxFill = MAX_FILL): (index: number) => boolean {
  const lengths = columnLengths(L);
  return (j) => lengths[j] * rowLength(R, j) <= maxFill;
}

/** An inner index that is not thin gives only to the diagonal. */
export function thinProduct(L: Csr, weights: Float64Array, R: Csr): Csr {
  const thin = subset(R.rows, thinIndices(L, R));
  const middle = oneEntryARow(weights);
  if (thin.members.length === R.rows) return galerkin(L, middle, R);
  const all = subset(L.rows, () => true);
  const product = galerkin(submatrix(L, all, thin), submatrix(middle, thin, thin), submatrix(R, thin, all));
  const rest = weights.map((weight, j) => (thin.places[j] < 0 ? weight : 0));
  return sum(product, oneEntryARow(diagonalOfProduct(L, rest, R)), 1);
}

export function diagonalOfProduct(L: Csr, weights: Float64Array, R: Csr): Float64Array {
  const sums = reserve(Float64Array, L.rows);
  inParallel('diagonalOfProduct', rowsOf(L), L, weights, R, sums);
  return sums;
}
