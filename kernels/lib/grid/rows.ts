// Moves rows between their two orders, and adds them.
import { In, Out } from '../arrays';
import { Level } from './level';

/** From the natural order to a level's. */
export function splitRow(level: Level, natural: In<f64>, row: Out<f64>): void {
  const odds = row.at(level.slot(1));
  const count = level.nx;
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    for (; i + 4 <= count; i += 4) {
      const low = natural.vector(i);
      const high = natural.vector(i + 2);
      row.setVector(i >> 1, v128.shuffle<f64>(low, high, 0, 2));
      odds.setVector(i >> 1, v128.shuffle<f64>(low, high, 1, 3));
    }
  }
  for (; i < count; i++) row[level.slot(i)] = natural[i];
}

/** From a level's order to the natural one. */
export function joinRow(level: Level, row: In<f64>, natural: Out<f64>): void {
  const odds = row.from(level.slot(1));
  const count = level.nx;
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    for (; i + 4 <= count; i += 4) {
      const even = row.vector(i >> 1);
      const odd = odds.vector(i >> 1);
      natural.setVector(i, v128.shuffle<f64>(even, odd, 0, 2));
      natural.setVector(i + 2, v128.shuffle<f64>(even, odd, 1, 3));
    }
  }
  for (; i < count; i++) natural[i] = row[level.slot(i)];
}

/** out += a - b in the live cells. b may be absent. */
export function addWhereLive(inverses: In<f64>, a: In<f64>, b: In<f64> | null, out: Out<f64>, count: i32): void {
  let k = 0;
  if (ASC_FEATURE_SIMD) {
    for (; k + 2 <= count; k += 2) {
      const term = b ? f64x2.sub(a.vector(k), b.vector(k)) : a.vector(k);
      out.setVector(k, f64x2.add(out.vector(k), v128.and(term, f64x2.ne(inverses.vector(k), f64x2.splat(0)))));
    }
  }
  for (; k < count; k++) if (inverses[k] !== 0) out.add(k, b ? a[k] - b[k] : a[k]);
}
