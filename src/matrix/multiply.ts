import { type Csr, height, isScalar } from './csr.js';
import { specialise } from './specialise.js';

type RowLoop = (first: number, last: number) => void;

interface Operands {
  readonly A: Csr;
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** y = A x. */
export function multiplyVector(A: Csr, x: Float64Array, y: Float64Array = new Float64Array(height(A))): Float64Array {
  rowProduct(A, x, y, 0)(0, A.rows);
  return y;
}

/** Writes block rows `first` to `last` (exclusive) of A x from the start of y. All of A will be used `uses` times. */
export function rowProduct(A: Csr, x: Float64Array, y: Float64Array, uses: number): RowLoop {
  const make = isScalar(A) ? scalarRows : A.blockRows % 3 === 0 && A.blockCols % 3 === 0 ? tiledRows : blockRows;
  return specialise(make, { A, x, y }, uses * A.values.length);
}

function scalarRows(operands: Operands): RowLoop {
  const { x, y } = operands;
  const { rowPtr, colIdx, values } = operands.A;
  return (first, last) => {
    for (let i = first, k = rowPtr[first]; i < last; i++) {
      let sum = 0;
      for (const end = rowPtr[i + 1]; k < end; k++) sum += values[k] * x[colIdx[k]];
      y[i - first] = sum;
    }
  };
}

/** Blocks made of 3 x 3 tiles, as on every level of 3D elasticity, with the tile unrolled. */
function tiledRows(operands: Operands): RowLoop {
  const { x, y } = operands;
  const { rowPtr, colIdx, values, blockRows: R, blockCols: C } = operands.A;
  return (first, last) => {
    for (let i = first; i < last; i++) {
      for (let r = 0; r < R; r += 3) {
        let y0 = 0;
        let y1 = 0;
        let y2 = 0;
        for (let c = 0; c < C; c += 3) {
          for (let k = rowPtr[i], end = rowPtr[i + 1], e = (k * R + r) * C + c; k < end; k++, e += R * C) {
            const j = colIdx[k] * C + c;
            const x0 = x[j];
            const x1 = x[j + 1];
            const x2 = x[j + 2];
            y0 += values[e] * x0 + values[e + 1] * x1 + values[e + 2] * x2;
            y1 += values[e + C] * x0 + values[e + C + 1] * x1 + values[e + C + 2] * x2;
            y2 += values[e + 2 * C] * x0 + values[e + 2 * C + 1] * x1 + values[e + 2 * C + 2] * x2;
          }
        }
        const at = (i - first) * R + r;
        y[at] = y0;
        y[at + 1] = y1;
        y[at + 2] = y2;
      }
    }
  };
}

function blockRows(operands: Operands): RowLoop {
  const { x, y } = operands;
  const { rowPtr, colIdx, values, blockRows: R, blockCols: C } = operands.A;
  return (first, last) => {
    for (let i = first; i < last; i++) {
      for (let r = 0; r < R; r++) {
        let sum = 0;
        for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
          for (let c = 0, j = colIdx[k] * C, e = (k * R + r) * C; c < C; c++) sum += values[e + c] * x[j + c];
        }
        y[(i - first) * R + r] = sum;
      }
    }
  };
}

/** A block-diagonal matrix: row-major blocks, one after another. */
export interface Blocks {
  readonly values: Float64Array;
  readonly size: number;
}

/** out[0..count) = scale W b[0..count), with the blocks of W from scalar row `start` on. */
export function multiplyBlocks(
  { values, size }: Blocks,
  scale: number,
  b: Float64Array,
  out: Float64Array,
  start: number,
  count: number,
): void {
  if (size === 1) {
    for (let i = 0; i < count; i++) out[i] = scale * values[start + i] * b[i];
    return;
  }
  for (let i = 0, e = start * size; i < count; i += size) {
    for (let r = 0; r < size; r++) {
      let sum = 0;
      for (let c = 0; c < size; c++) sum += values[e++] * b[i + c];
      out[i + r] = scale * sum;
    }
  }
}
