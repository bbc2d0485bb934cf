import { MinHeap } from '../../graph/heap.js';

/** The row under elimination, spread over a full-length array. Nearly all of a factorisation's time is spent here. */
export class WorkingRow {
  /** All zeros between rows. */
  readonly values: Float64Array;
  /** The row's columns that have a pivot, earliest first. */
  readonly pending: MinHeap;
  /** Its other columns are the first `freeCount` of these. */
  readonly free: Int32Array;
  freeCount = 0;
  /** The multiply-adds over all rows so far. */
  work = 0;
  private readonly isPresent: Uint8Array;
  /** The row that pivots on each column, or -1. */
  private readonly pivotRow: Int32Array;

  constructor(n: number) {
    this.values = new Float64Array(n);
    this.pending = new MinHeap(n);
    this.free = new Int32Array(n);
    this.isPresent = new Uint8Array(n);
    this.pivotRow = new Int32Array(n).fill(-1);
  }

  /** row -= factor * (entries `start` to `end`) */
  subtract(factor: number, colIdx: Int32Array, entries: Float64Array, start: number, end: number): void {
    const { values } = this;
    for (let k = start; k < end; k++) {
      const j = colIdx[k];
      const old = values[j];
      values[j] = old - factor * entries[k];
      if (old === 0) this.admit(j);
    }
    this.work += end - start;
  }

  /** Removes column j, and returns its value. */
  take(j: number): number {
    const value = this.values[j];
    this.values[j] = 0;
    this.isPresent[j] = 0;
    return value;
  }

  /** Empties row i, which has nothing pending, and notes its pivot's column unless that is -1. */
  finish(i: number, pivotColumn: number): void {
    if (pivotColumn >= 0) this.pivotRow[pivotColumn] = i;
    while (this.freeCount > 0) this.take(this.free[--this.freeCount]);
  }

  private admit(j: number): void {
    if (this.isPresent[j]) return;
    this.isPresent[j] = 1;
    if (this.pivotRow[j] >= 0) this.pending.offer(j, this.pivotRow[j]);
    else this.free[this.freeCount++] = j;
  }
}
