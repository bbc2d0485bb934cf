// What a frame's iteration starts from, in double-single: b = rhs - outside, exactly, and x = start. First, start is
// zeroed if the coefficient is, and its Dirichlet rows are solved.
#include refresh/each

alias Real = f32;
alias Bits = u32;
#include double-single

@group(0) @binding(3) var<storage> rhs: array<f32>;
@group(0) @binding(4) var<storage> outside: array<f32>;
@group(0) @binding(5) var<storage> dirichlet: array<f32>;
@group(0) @binding(6) var<storage, read_write> start: array<f32>;
@group(0) @binding(7) var<storage, read_write> b: array<vec2f>;
@group(0) @binding(8) var<storage, read_write> x: array<vec2f>;

fn work(i: u32) {
  let inRange = twoSum(rhs[i], -outside[i]);
  b[i] = vec2f(inRange.high, inRange.low);
  let guess = select(0.0, start[i], coefficient(0u) != 0.0);
  start[i] = select(guess, dirichlet[i] * rhs[i], dirichlet[i] != 0.0);
  x[i] = vec2f(start[i], 0.0);
}
