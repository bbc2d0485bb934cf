import { In, Matrix, Out } from '../lib/arrays';
import { finishTile, Operands } from '../lib/cpu/epilogue';
import { sumRows } from '../lib/cpu/rows';
import { isPresent } from '../lib/cpu/vectors';

/**
 * x_i = base_i + scale W_i (b - A x)_i for each of `rows` in turn, where `out` is x. The range's item n is the row at
 * start + n direction. Each thread has `room` entries of `scratch`, which is at least two block rows.
 */
export function sweepRows(
  first: i32,
  last: i32,
  thread: i32,
  A: Matrix,
  rows: In<i32>,
  start: i32,
  direction: i32,
  table: In<u32>,
  room: i32,
  scratch: Out<f64>,
): void {
  const operands = changetype<Operands>(table);
  const size = A.blockRows;
  if (size === 1) {
    sweepScalarRows(A, rows.from(start + first * direction), last - first, direction, operands);
    return;
  }
  const sums = scratch.at(room * thread);
  for (let n = first; n < last; n++) {
    const i = rows[start + n * direction];
    sumRows(A, i, i + 1, operands.x, sums);
    finishTile(operands, sums, i * size, size);
  }
}

function sweepScalarRows(A: Matrix, rows: In<i32>, count: i32, direction: i32, operands: Operands): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  const x = operands.out;
  const b = operands.b;
  const w = operands.W;
  const scale = operands.scale;
  const adds = isPresent(operands.base);
  for (let n = 0; n < count; n++) {
    const i = rows[n * direction];
    let rest = b[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) rest -= values[k] * x[colIdx[k]];
    const step = rest * (isPresent(w) ? scale * w[i] : scale);
    x[i] = adds ? x[i] + step : step;
  }
}
