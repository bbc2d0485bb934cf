import type { Csr } from '../../matrix/csr.js';
import { addBlockProduct, DenseInverter } from '../../matrix/dense.js';
import { SINGULAR_BLOCK } from '../relaxation/diagonal.js';

/** An entry that elimination has shrunk by this much is rounding, whatever the scale of its row and column. */
const CANCELLED = 1e-12;

/** The inverted pivot blocks of a factorisation of A. A singular one is repaired, and noted. */
export class Pivots {
  readonly inverses: Float64Array;
  readonly repaired: number[] = [];
  private readonly size: number;
  private readonly inverter: DenseInverter;
  private readonly before: Float64Array;
  private readonly block: Float64Array;

  constructor(private readonly A: Csr) {
    this.size = A.blockRows;
    this.inverses = new Float64Array(A.rows * this.size ** 2);
    this.inverter = new DenseInverter(this.size);
    this.before = new Float64Array(this.size ** 2);
    this.block = new Float64Array(this.size ** 2);
  }

  /** Notes the next pivot, block k of `values`, before elimination. */
  measure(values: Float64Array, k: number): void {
    const { before } = this;
    for (let e = 0; e < before.length; e++) before[e] = values[k * before.length + e];
  }

  /** Takes block k of `values` as the pivot of `row`. */
  invert(values: Float64Array, k: number, row: number): void {
    const { size, before, block, inverses } = this;
    for (let e = 0; e < block.length; e++) {
      const entry = values[k * block.length + e];
      block[e] = Math.abs(entry) > CANCELLED * Math.abs(before[e]) && Number.isFinite(entry) ? entry : 0;
    }
    if (size === 1 && block[0] !== 0) inverses[row] = 1 / block[0];
    else if (!this.tryInverse(row)) this.repair(row);
  }

  /** Multiplies block k of `values` on the right by the inverse pivot of `row`. */
  divide(values: Float64Array, k: number, row: number): void {
    const { size, block, inverses } = this;
    if (size === 1) values[k] *= inverses[row];
    else {
      for (let e = 0; e < block.length; e++) {
        block[e] = values[k * block.length + e];
        values[k * block.length + e] = 0;
      }
      addBlockProduct(values, k * block.length, 1, block, 0, inverses, row * block.length, size, size, size);
    }
  }

  private tryInverse(row: number): boolean {
    this.inverses.set(this.block, row * this.block.length);
    return this.inverter.invert(this.inverses, row * this.block.length, SINGULAR_BLOCK) === this.size;
  }

  /** Moves each diagonal entry away from zero by its row's largest entry. A row of zeros is no fault, and stays. */
  private repair(row: number): void {
    const { size, block, before } = this;
    const { rowPtr, values } = this.A;
    const largest = new Float64Array(size);
    for (let e = rowPtr[row] * block.length; e < rowPtr[row + 1] * block.length; e++) {
      const r = Math.floor(e / size) % size;
      largest[r] = Math.max(largest[r], Math.abs(values[e]));
    }
    this.inverses.set(block, row * block.length);
    if (this.inverter.invert(this.inverses, row * block.length, SINGULAR_BLOCK) >= largest.filter(Boolean).length)
      return;
    for (let r = 0, u = 0; r < size; r++, u += size + 1)
      block[u] += (block[u] || before[u]) < 0 ? -size * largest[r] : size * largest[r];
    this.tryInverse(row);
    this.repaired.push(row);
  }
}
