import { accumulate, type Csr, csr } from '../../matrix/csr.js';

/** A triangular factor that grows a row at a time. Entries are pushed onto the open row until it is closed. */
export class FactorRows {
  readonly rowPtr: Int32Array;
  colIdx: Int32Array;
  values: Float64Array;
  /** The entries so far, with the open row's. */
  count = 0;
  private open = 0;

  constructor(rows: number, capacity: number) {
    this.rowPtr = new Int32Array(rows + 1);
    this.colIdx = new Int32Array(capacity);
    this.values = new Float64Array(capacity);
  }

  get openLength(): number {
    return this.count - this.rowPtr[this.open];
  }

  push(column: number, value: number): void {
    if (this.count === this.colIdx.length) this.grow();
    this.colIdx[this.count] = column;
    this.values[this.count++] = value;
  }

  /** Cuts the open row down to its largest `length` entries. `scratch` has room for the whole row. */
  keepLargest(length: number, scratch: Float64Array): void {
    const { colIdx, values, openLength } = this;
    if (openLength <= length) return;
    const start = this.rowPtr[this.open];
    for (let k = 0; k < openLength; k++) scratch[k] = Math.abs(values[start + k]);
    const sizes = scratch.subarray(0, openLength).sort();
    const largestCut = sizes[openLength - length - 1];
    let ties = 0;
    while (ties < length && sizes[openLength - length + ties] === largestCut) ties++;
    this.count = start;
    for (let k = start; k < start + openLength; k++) {
      const size = Math.abs(values[k]);
      if (size > largestCut || (size === largestCut && ties-- > 0)) this.push(colIdx[k], values[k]);
    }
  }

  close(): void {
    this.rowPtr[++this.open] = this.count;
  }

  /** The factor with row i moved to `rowTo[i]` and column j to `columnTo[j]`. Its rows are not sorted. */
  renumber(rowTo: Int32Array, columnTo: Int32Array): Csr {
    const { rowPtr, colIdx, values } = this;
    const n = rowTo.length;
    const ptr = new Int32Array(n + 1);
    for (let i = 0; i < n; i++) ptr[rowTo[i] + 1] = rowPtr[i + 1] - rowPtr[i];
    accumulate(ptr);
    const idx = new Int32Array(this.count);
    const out = new Float64Array(this.count);
    for (let i = 0; i < n; i++) {
      for (let k = rowPtr[i], end = rowPtr[i + 1], to = ptr[rowTo[i]]; k < end; k++, to++) {
        idx[to] = columnTo[colIdx[k]];
        out[to] = values[k];
      }
    }
    return csr({ rows: n, cols: n, rowPtr: ptr, colIdx: idx }, out);
  }

  private grow(): void {
    const { colIdx, values } = this;
    this.colIdx = new Int32Array(2 * this.count + 1);
    this.values = new Float64Array(2 * this.count + 1);
    this.colIdx.set(colIdx);
    this.values.set(values);
  }
}
