import { VcycleError } from '../errors.js';

/** With their values, more entries than this would not fit the memory of a browser tab. */
export const MAX_LENGTH = 2 ** 28;

/** A list of integers that grows at its end. */
export class IntList {
  data: Int32Array;
  length = 0;

  constructor(capacity = 0) {
    this.data = new Int32Array(Math.max(capacity, 16));
  }

  push(value: number): void {
    if (this.length === this.data.length) this.grow();
    this.data[this.length++] = value;
  }

  view(): Int32Array {
    return this.data.subarray(0, this.length);
  }

  private grow(): void {
    if (this.length >= MAX_LENGTH) {
      throw new VcycleError(
        'too-large',
        `A matrix needs over ${MAX_LENGTH} entries. If it is a preconditioner's, choose one with less fill.`,
      );
    }
    const old = this.data;
    this.data = new Int32Array(Math.min(2 * old.length, MAX_LENGTH));
    this.data.set(old);
  }
}
