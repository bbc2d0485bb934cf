// out = scale (x + correction - offset), rounded to f32 only at the end: an x that has drifted along a null vector keeps
// its digits. Unless this is only a look, x becomes the rounded value too. The sum is the size of out.
#include frame/each-summed

alias Real = f32;
alias Bits = u32;
#include double-single

const SCALE = 0u;
const HAS_CORRECTION = 1u;
const HAS_OFFSET = 2u;
const REPLACES_X = 3u;

@group(0) @binding(3) var<storage> correction: array<f32>;
@group(0) @binding(4) var<storage> offset: array<f32>;
@group(0) @binding(5) var<storage, read_write> x: array<vec2f>;
@group(0) @binding(6) var<storage, read_write> out: array<f32>;

fn work(i: u32) -> f32 {
  var sum = Double(x[i].x, x[i].y);
  if (coefficient(HAS_CORRECTION) != 0.0) { sum = plus(sum, Double(correction[i], 0.0)); }
  if (coefficient(HAS_OFFSET) != 0.0) { sum = minus(sum, Double(offset[i], 0.0)); }
  let rounded = opaque(sum.high + sum.low);
  if (coefficient(REPLACES_X) != 0.0) { x[i] = vec2f(rounded, 0.0); }
  let scaled = coefficient(SCALE) * rounded;
  out[i] = scaled;
  return abs(scaled);
}
