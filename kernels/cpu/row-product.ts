import { In, Matrix, Out } from '../lib/arrays';
import { finishTile, Operands } from '../lib/cpu/epilogue';
import { sumRows } from '../lib/cpu/rows';

/** y = A x */
export function plainProduct(first: i32, last: i32, _thread: i32, A: Matrix, x: In<f64>, y: Out<f64>): void {
  sumRows(A, first, last, x, y.at(first * A.blockRows));
}

/** out = base + scale W (b - A x). The range and `tile` count block rows. */
export function rowProduct(
  first: i32,
  last: i32,
  thread: i32,
  A: Matrix,
  table: In<u32>,
  tile: i32,
  scratch: Out<f64>,
  chunk: i32,
  partials: Out<f64>,
): void {
  const operands = changetype<Operands>(table);
  const size = A.blockRows;
  const sums = scratch.at(2 * tile * size * thread);
  let dot = 0.0;
  for (let top = first; top < last; top += tile) {
    const count = min(tile, last - top);
    sumRows(A, top, top + count, operands.x, sums);
    dot += finishTile(operands, sums, top * size, count * size);
  }
  partials[first / chunk] = dot;
}
