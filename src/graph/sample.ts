import { type Csr, csr } from '../matrix/csr.js';
import { IntList } from '../matrix/int-list.js';
import { gather } from '../matrix/permute.js';
import { zeros } from '../wasm/scope.js';

/** The rows and columns of a scalar matrix that lie nearest to each seed, `size` of them a seed. Rows are not sorted. */
export function around(
  { cols, rowPtr, colIdx, values }: Csr,
  seeds: Iterable<number>,
  size: number,
): { A: Csr; rows: Int32Array } {
  /** Counted from 1, with 0 for a row that is not taken. */
  const placeOf = zeros(Int32Array, cols);
  const rows: number[] = [];
  const take = (i: number): void => {
    if (placeOf[i] === 0) placeOf[i] = rows.push(i);
  };
  for (const seed of seeds) {
    const [first, limit] = [rows.length, rows.length + size];
    take(seed);
    for (let head = first; head < rows.length; head++) {
      for (let k = rowPtr[rows[head]]; k < rowPtr[rows[head] + 1] && rows.length < limit; k++) take(colIdx[k]);
    }
  }
  const [columns, sources] = [new IntList(rows.length), new IntList(rows.length)];
  const ptr = new Int32Array(rows.length + 1);
  for (let place = 0; place < rows.length; place++) {
    const i = rows[place];
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      const column = placeOf[colIdx[k]] - 1;
      if (column < 0) continue;
      columns.push(column);
      sources.push(k);
    }
    ptr[place + 1] = columns.length;
  }
  const pattern = { rows: rows.length, cols: rows.length, rowPtr: ptr, colIdx: columns.view() };
  return { A: csr(pattern, gather(values, sources.view())), rows: Int32Array.from(rows) };
}
