// x = rounded = x - offset, rounded to f32 only after the subtraction: an x that has drifted along a null vector keeps
// its digits.
#include refresh/each

alias Real = f32;
alias Bits = u32;
#include double-single

@group(0) @binding(3) var<storage> offset: array<f32>;
@group(0) @binding(4) var<storage, read_write> x: array<vec2f>;
@group(0) @binding(5) var<storage, read_write> rounded: array<f32>;

fn work(i: u32) {
  let centred = minus(Double(x[i].x, x[i].y), Double(offset[i], 0.0));
  rounded[i] = centred.high + centred.low;
  x[i] = vec2f(rounded[i], 0.0);
}
