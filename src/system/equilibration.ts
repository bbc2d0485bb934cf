// Weights under which rows of very different scale count alike in a norm.

import { type Csr, diagonal } from '../matrix/csr.js';
import type { Properties } from '../matrix/properties.js';
import { termSizes } from '../matrix/residual.js';
import { reserve } from '../wasm/scope.js';

/** Rows within this factor of each other cannot hide much of each other's residual. */
const EVEN = 16;
/** Each of Ruiz's steps halves the decades by which a row or column is off, and f64 has some 600. */
const MOST_RUIZ_STEPS = 12;

const rowSizes = (A: Csr): Float64Array => termSizes(A, reserve(Float64Array, A.cols).fill(1));

/**
 * The row weights of up to two equilibrations: of the rows alone, and of rows and columns together. A heavy row may be
 * a penalty, which the first suits, or belong to an unknown in small units, which the second does, and the entries
 * cannot tell which. Empty and Dirichlet rows get the weight 0. There are none where the other rows are even.
 */
export function equilibrationsOf(A: Csr, { spread, dirichlet, offDiagonalRatio }: Properties): Float64Array[] {
  if (spread <= EVEN) return [];
  const byRows = rowSizes(A);
  for (const i of dirichlet) byRows[i] = 0;
  for (let i = 0; i < byRows.length; i++) byRows[i] = reciprocal(byRows[i]);
  if (isEven(byRows, EVEN)) return [];
  // Where every diagonal entry holds its own in its row, equilibrating the rows has done the same for the columns.
  return offDiagonalRatio <= EVEN ? [byRows] : [byRows, byRowsAndColumns(A, byRows)];
}

const reciprocal = (size: number): number => (Number.isFinite(1 / size) ? 1 / size : 0);

/** Whether the positive ones lie within `factor` of each other. */
function isEven(values: Float64Array, factor: number): boolean {
  let smallest = Number.POSITIVE_INFINITY;
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value > 0 && value < smallest) smallest = value;
    if (value > largest) largest = value;
  }
  return largest <= factor * smallest;
}

/** Divides each row and column by the root of its largest entry until all are alike (Ruiz 2001). */
function byRowsAndColumns({ rows, rowPtr, colIdx, values }: Csr, byRows: Float64Array): Float64Array {
  const rowWeights = byRows.map((weight) => Number(weight > 0));
  const columnWeights = rowWeights.slice();
  for (let step = 0; step < MOST_RUIZ_STEPS; step++) {
    const [rowMaxima, columnMaxima] = [new Float64Array(rows), new Float64Array(rows)];
    for (let i = 0; i < rows; i++) {
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        const j = colIdx[k];
        const size = rowWeights[i] * Math.abs(values[k]) * columnWeights[j];
        if (size > rowMaxima[i]) rowMaxima[i] = size;
        if (size > columnMaxima[j]) columnMaxima[j] = size;
      }
    }
    if (isEven(rowMaxima, 2) && isEven(columnMaxima, 2)) break;
    for (let i = 0; i < rows; i++) {
      rowWeights[i] *= reciprocal(Math.sqrt(rowMaxima[i]));
      columnWeights[i] *= reciprocal(Math.sqrt(columnMaxima[i]));
    }
  }
  return rowWeights;
}

/**
 * Weights that bring penalty rows down to the scale of the ordinary ones, which get 1. A penalty row is one whose
 * diagonal dwarfs both its other entries and the ordinary rows. Absent where there is none but Dirichlet rows.
 */
export function penaltyWeights(A: Csr, { spread, dirichlet }: Properties): Float64Array | undefined {
  if (spread <= EVEN) return undefined;
  const own = diagonal(A).map(Math.abs);
  const others = rowSizes(A).map((size, i) => size - own[i]);
  let logarithms = 0;
  let ordinaryRows = 0;
  for (let i = 0; i < A.rows; i++) {
    if (others[i] <= 0 || own[i] > EVEN * others[i]) continue;
    logarithms += Math.log(Math.max(own[i], others[i]));
    ordinaryRows++;
  }
  if (ordinaryRows === 0) return undefined;
  const ordinary = Math.exp(logarithms / ordinaryRows);
  const weights = own.map((size, i) => Math.min(1, Math.max(others[i], ordinary) / size));
  for (const i of dirichlet) weights[i] = 1;
  return weights.some((weight) => EVEN * weight < 1) ? weights : undefined;
}
