// out = base + scale W (b - A x): the twin of shaders/quad-product.wgsl and shaders/slice-product.wgsl.
import { toScalar } from '../../matrix/blocks.js';
import { type Csr, isScalar } from '../../matrix/csr.js';
import { sampledIndices } from '../../matrix/sampling.js';
import { arraysIn, withArrays } from '../../wasm/argument.js';
import { bind, chunksIn, rowsOf } from '../../wasm/call.js';
import { reserve, threadCount } from '../../wasm/scope.js';
import type { Memory } from './memory.js';
import type { OperandTable } from './operand-table.js';
import { LANES, packSlices, type Rounding } from './slices.js';

/** About this many entries of A x wait in the first cache for the epilogue. */
const TILE_ENTRIES = 256;
/** With its index an entry takes up to half as much again, so below this share of nonzeros it pays to drop the zeros. */
const HOLLOW = 0.5;
const SAMPLED_VALUES = 256;

export interface Product {
  /** Works on the operands in the table, and returns the dot product that they ask for. */
  readonly run: () => number;
  /** Of the matrix, as it is stored. */
  readonly bytes: number;
}

export const bytesIn = (data: unknown): number => arraysIn(data).reduce((sum, array) => sum + array.byteLength, 0);

/** Whether its blocks are mostly zeros, going by a sample. Their other entries alone then make a quicker product. */
function hasHollowBlocks(A: Csr): boolean {
  if (isScalar(A)) return false;
  const { values } = A;
  const nonzeros = sampledIndices(values.length, SAMPLED_VALUES).filter((k) => values[k]).length;
  return nonzeros < HOLLOW * SAMPLED_VALUES;
}

/** Chooses a layout for A, and binds its kernel. */
export function bindProduct(A: Csr, rounding: Rounding, table: OperandTable, memory: Memory): Product {
  const packed = hasHollowBlocks(A) ? packSlices(toScalar(A, false), 'none') : packSlices(A, rounding);
  // A tile holds whole blocks, which the epilogue may need. Slices count scalar rows, and the other layout block rows.
  const blocksATile = LANES * Math.ceil(TILE_ENTRIES / LANES / A.blockRows);
  const unit = packed ? A.blockRows : 1;
  const tile = unit * blocksATile;
  const range = { count: unit * A.rows, chunk: tile * Math.ceil(rowsOf(A).chunk / blocksATile) };
  const scratch = reserve(Float64Array, 2 * blocksATile * A.blockRows * threadCount());
  const partials = reserve(Float64Array, chunksIn(range));
  const epilogue = [table.words, tile, scratch, range.chunk, partials] as const;
  let multiply: () => void;
  if (packed) {
    const { slices, indices, singles, doubles, losses } = packed;
    multiply = bind('sliceProduct', range, 'in parallel', slices, indices, singles, doubles, losses, ...epilogue);
  } else {
    const rows = withArrays(A, (array) => memory.resident(array));
    multiply = bind('rowProduct', range, 'in parallel', rows, ...epilogue);
  }
  return {
    bytes: bytesIn(packed ?? A),
    run() {
      multiply();
      let dot = 0;
      for (let k = 0; k < partials.length; k++) dot += partials[k];
      return dot;
    },
  };
}
