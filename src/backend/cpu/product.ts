// out = base + scale W (b - A x): the f64 twin of shaders/quad-product.wgsl and shaders/slice-product.wgsl.
import { type Csr, isScalar } from '../../matrix/csr.js';
import { type Blocks, multiplyBlocks, rowProduct } from '../../matrix/multiply.js';
import { specialise } from '../../matrix/specialise.js';
import { addDots, CHUNK, type DotArrays } from './kernels.js';

export interface ProductArrays {
  readonly A: Csr;
  readonly x: Float64Array;
  readonly out: Float64Array;
  readonly b?: Float64Array;
  readonly W?: Blocks;
  readonly base?: Float64Array;
  readonly dots: readonly DotArrays[];
}

type Rows = (first: number, last: number, scale: number) => void;

/** A product runs about this often in a solve. */
const USES = 10;

export function productKernel(arrays: ProductArrays): (scale: number) => void {
  const { A, W, dots } = arrays;
  const chunkRows = Math.ceil(CHUNK / A.blockRows);
  const rows =
    isScalar(A) && (W?.size ?? 1) === 1
      ? specialise(scalarRows, arrays, USES * A.values.length)
      : blockRows(arrays, chunkRows);
  return (scale) => {
    for (const dot of dots) dot.result[0] = 0;
    for (let first = 0; first < A.rows; first += chunkRows) {
      const last = Math.min(first + chunkRows, A.rows);
      rows(first, last, scale);
      addDots(dots, first * A.blockRows, last * A.blockRows);
    }
  };
}

function scalarRows(arrays: ProductArrays): Rows {
  const { rowPtr, colIdx, values } = arrays.A;
  const { x, out, b, base } = arrays;
  const w = arrays.W?.values;
  return (first, last, scale) => {
    for (let i = first, k = rowPtr[first]; i < last; i++) {
      const end = rowPtr[i + 1];
      let sum = 0;
      // Two at a time, which halves the loop's own work and the chain of additions.
      for (; k + 1 < end; k += 2) sum += values[k] * x[colIdx[k]] + values[k + 1] * x[colIdx[k + 1]];
      if (k < end) sum += values[k] * x[colIdx[k++]];
      if (b !== undefined) sum = b[i] - sum;
      if (w !== undefined) sum *= w[i];
      out[i] = base === undefined ? scale * sum : base[i] + scale * sum;
    }
  };
}

function blockRows({ A, x, out, b, W, base }: ProductArrays, chunkRows: number): Rows {
  const product = new Float64Array(chunkRows * A.blockRows);
  const weighed = W ? new Float64Array(product.length) : product;
  const multiply = rowProduct(A, x, product, USES);
  return (first, last, scale) => {
    const [start, count] = [first * A.blockRows, (last - first) * A.blockRows];
    multiply(first, last);
    if (b) for (let i = 0; i < count; i++) product[i] = b[start + i] - product[i];
    if (W) multiplyBlocks(W, 1, product, weighed, start, count);
    for (let i = 0; i < count; i++) out[start + i] = (base ? base[start + i] : 0) + scale * weighed[i];
  };
}
