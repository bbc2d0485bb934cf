// Each element of each block row's sum. The terms all but cancel, so they are added in double-single.
#include refresh/each

alias Real = f32;
alias Bits = u32;
#include double-single

@group(0) @binding(3) var<storage> pattern: array<u32>;
@group(0) @binding(4) var<storage> values: array<f32>;
@group(0) @binding(5) var<storage, read_write> out: array<f32>;

fn work(t: u32) {
  let i = t / $area;
  var sum = Double();
  for (var k = pattern[i]; k < pattern[i + 1u]; k++) {
    sum = plus(sum, Double(values[(k - pattern[0]) * $area + t % $area], 0.0));
  }
  out[t] = sum.high + sum.low;
}
