// What a frame's iteration starts from, in double-single: b = rhs - outside, exactly, and x = start. First, start is
// zeroed unless it is kept, and its Dirichlet rows are solved. The sum is the size of start.
#include frame/each-summed

alias Real = f32;
alias Bits = u32;
#include double-single

const KEEPS_START = 0u;
const HAS_OUTSIDE = 1u;

@group(0) @binding(3) var<storage> rhs: array<f32>;
@group(0) @binding(4) var<storage> outside: array<f32>;
@group(0) @binding(5) var<storage> dirichlet: array<f32>;
@group(0) @binding(6) var<storage, read_write> start: array<f32>;
@group(0) @binding(7) var<storage, read_write> b: array<vec2f>;
@group(0) @binding(8) var<storage, read_write> x: array<vec2f>;

fn work(i: u32) -> f32 {
  var inRange = Double(rhs[i], 0.0);
  if (coefficient(HAS_OUTSIDE) != 0.0) { inRange = twoSum(rhs[i], -outside[i]); }
  b[i] = vec2f(inRange.high, inRange.low);
  if (dirichlet[i] != 0.0) {
    start[i] = dirichlet[i] * rhs[i];
  } else if (coefficient(KEEPS_START) == 0.0) {
    start[i] = 0.0;
  }
  x[i] = vec2f(start[i], 0.0);
  return abs(start[i]);
}
