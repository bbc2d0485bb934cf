// What follows a product, whatever the matrix's layout. A layout puts a tile of A x in `sums`, and calls `finishTile`.
import { In, Out } from '../arrays';
import { addEntries, dotOfEntries, isPresent, weighEntries } from './vectors';

/** Of out = base + scale W (b - A x). Its twin, and what each field means, is in src/backend/cpu/operand-table.ts. */
@unmanaged
export class Operands {
  readonly scale: f64 = 0;
  readonly nextScale: f64 = 0;
  readonly x: In<f64> = changetype<In<f64>>(0);
  readonly out: Out<f64> = changetype<Out<f64>>(0);
  readonly b: In<f64> = changetype<In<f64>>(0);
  readonly base: In<f64> = changetype<In<f64>>(0);
  readonly W: In<f64> = changetype<In<f64>>(0);
  readonly nextW: In<f64> = changetype<In<f64>>(0);
  readonly next: Out<f64> = changetype<Out<f64>>(0);
  readonly partner: In<f64> = changetype<In<f64>>(0);
  readonly blockSize: i32 = 0;
}

/**
 * Finishes `count` scalar rows from `start` on, and returns their part of out . partner. `sums` has as much room again
 * after its `count` entries.
 */
export function finishTile(operands: Operands, sums: Out<f64>, start: i32, count: i32): f64 {
  const size = operands.blockSize;
  const out = operands.out.at(start);
  if (size > 1) {
    const weighed = sums.at(count);
    if (isPresent(operands.b)) addEntries(1, operands.b.from(start), -1, sums, sums, count);
    weighEntries(operands.W.from(start * size), size, 1, sums, weighed, count);
    finishEntries(operands, false, false, weighed, start, count);
  } else finishEntries(operands, isPresent(operands.b), isPresent(operands.W), sums, start, count);
  if (isPresent(operands.next))
    weighEntries(operands.nextW.from(start), 1, operands.nextScale, out, operands.next.at(start), count);
  return isPresent(operands.partner) ? dotOfEntries(out, operands.partner.from(start), count) : 0;
}

/** out_i = base_i + scale w_i (b_i - sums_i) */
function finishEntries(operands: Operands, hasB: bool, hasW: bool, sums: In<f64>, start: i32, count: i32): void {
  const hasBase = isPresent(operands.base);
  const scale = operands.scale;
  const out = operands.out.at(start);
  const b = operands.b.from(start);
  const w = operands.W.from(start);
  const base = operands.base.from(start);
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    const scales = f64x2.splat(scale);
    for (; i + 4 <= count; i += 4) {
      let low = sums.vector(i);
      let high = sums.vector(i + 2);
      if (hasB) {
        low = f64x2.sub(b.vector(i), low);
        high = f64x2.sub(b.vector(i + 2), high);
      }
      if (hasW) {
        low = f64x2.mul(low, w.vector(i));
        high = f64x2.mul(high, w.vector(i + 2));
      }
      low = f64x2.mul(scales, low);
      high = f64x2.mul(scales, high);
      if (hasBase) {
        low = f64x2.add(base.vector(i), low);
        high = f64x2.add(base.vector(i + 2), high);
      }
      out.setVector(i, low);
      out.setVector(i + 2, high);
    }
  }
  for (; i < count; i++) {
    let entry = sums[i];
    if (hasB) entry = b[i] - entry;
    if (hasW) entry *= w[i];
    out[i] = hasBase ? base[i] + scale * entry : scale * entry;
  }
}
