import { Out } from './arrays';

/**
 * values[at] = value in f32. Where they are wanted, `low` gets what the rounding left over, and `sources` where the value
 * came from. inexact[0] becomes 1 once there is such a remainder; threads only ever store that one number in it.
 */
export function storeRounded(
  at: i32,
  value: f64,
  source: i32,
  values: Out<f32>,
  low: Out<f32> | null,
  inexact: Out<u8>,
  sources: Out<i32> | null,
): void {
  const rounded = value as f32;
  values[at] = rounded;
  if (sources) changetype<Out<i32>>(sources)[at] = source;
  if (low && (rounded as f64) !== value) {
    changetype<Out<f32>>(low)[at] = (value - (rounded as f64)) as f32;
    // Storing it every time would pass its cache line from thread to thread.
    if (inexact[0] === 0) inexact[0] = 1;
  }
}
