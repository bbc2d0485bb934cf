// Scales and permutes a matrix so that its diagonal is about 1 and nothing else is much larger. The matching with the
// greatest product is the cheapest for the costs -log2 |a_ij|, and its dual solution is the scaling's exponents
// (Olschowka and Neumaier 1996; Duff and Koster 2001).
import { cheapestMatching } from '../graph/matching.js';
import { type Csr, csr, find } from '../matrix/csr.js';

export interface Scaling {
  /** The column that each row would best pivot on. */
  readonly columnOf: Int32Array;
  /** Powers of two, so that scaling is exact. */
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
}

/** The diagonal counts for this many bits more than its size: leaving it for a small gain would only spoil the pattern. */
const DIAGONAL_BONUS = 1;
/** Equilibration stops when every row and column peaks within this many bits of 1. */
const BALANCED = 0.25;
/** A round halves the imbalance, which in f64 starts below 2^11 bits. */
const MAX_ROUNDS = 14;
/**
 * Along a chain of rows the matching's exponents can grow without bound. They may move this far from equilibration's,
 * which leaves room in f32 for the scales and for the vectors that they multiply.
 */
const MAX_SHIFT = 40;
/** The greatest exponent whose power and inverse are both normal numbers. */
const MAX_EXPONENT = 1022;

/** `typicalScale` brings A as a whole near 1; empty rows and columns have nothing else to go by. */
export function matchAndScale(A: Csr, typicalScale: number): Scaling {
  const costs = csr(A, new Float64Array(A.values.length));
  for (let k = 0; k < A.values.length; k++) costs.values[k] = -Math.log2(Math.abs(A.values[k]));
  const rows = new Float64Array(A.rows).fill(Math.log2(typicalScale) / 2);
  const columns = rows.slice();
  equilibrate(costs, rows, columns);

  addToDiagonal(costs, -DIAGONAL_BONUS);
  const { columnOf, prices } = cheapestMatching(costs, columns.slice());
  addToDiagonal(costs, DIAGONAL_BONUS);

  // Prices only ever fall, so the shifts are centred before they are limited.
  let deepest = 0;
  for (let j = 0; j < A.rows; j++) deepest = Math.max(deepest, columns[j] - prices[j]);
  const lift = Math.min(deepest / 2, MAX_SHIFT);
  for (let j = 0; j < A.rows; j++) columns[j] = exponent(Math.max(prices[j] + lift, columns[j] - MAX_SHIFT));
  for (let i = 0; i < A.rows; i++) rows[i] = exponent(rows[i] + rowSlack(costs, i, rows[i], columns));
  for (let i = 0; i < A.rows; i++) {
    rows[i] = 2 ** rows[i];
    columns[i] = 2 ** columns[i];
  }
  return { columnOf, rowScale: rows, columnScale: columns };
}

const exponent = (bits: number): number => Math.max(-MAX_EXPONENT, Math.min(MAX_EXPONENT, Math.round(bits)));

/** Ruiz's iteration, on exponents. It gives a definite matrix a unit diagonal, which leaves nothing to search for. */
function equilibrate(costs: Csr, rows: Float64Array, columns: Float64Array): void {
  const { rowPtr, colIdx, values } = costs;
  const columnSlack = new Float64Array(costs.cols);
  for (let round = 0, worst = Number.POSITIVE_INFINITY; round < MAX_ROUNDS && worst > BALANCED; round++) {
    worst = 0;
    columnSlack.fill(Number.POSITIVE_INFINITY);
    for (let i = 0; i < costs.rows; i++) {
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        const j = colIdx[k];
        columnSlack[j] = Math.min(columnSlack[j], values[k] - rows[i] - columns[j]);
      }
      const slack = rowSlack(costs, i, rows[i], columns);
      rows[i] += slack / 2;
      worst = Math.max(worst, Math.abs(slack));
    }
    for (let j = 0; j < costs.cols; j++) {
      if (columnSlack[j] === Number.POSITIVE_INFINITY) continue;
      columns[j] += columnSlack[j] / 2;
      worst = Math.max(worst, Math.abs(columnSlack[j]));
    }
  }
}

/** By how many bits the largest scaled entry of row i falls short of 1; 0 for a row of zeros. */
function rowSlack({ rowPtr, colIdx, values }: Csr, i: number, own: number, columns: Float64Array): number {
  let least = Number.POSITIVE_INFINITY;
  for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) least = Math.min(least, values[k] - columns[colIdx[k]]);
  return least === Number.POSITIVE_INFINITY ? 0 : least - own;
}

function addToDiagonal(costs: Csr, amount: number): void {
  for (let i = 0; i < costs.rows; i++) {
    const k = find(costs, i, i);
    if (k >= 0) costs.values[k] += amount;
  }
}
