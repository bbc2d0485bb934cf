// Gershgorin's bound on the spectral radius of W A, for each row; or the largest of each run of such bounds.
#include refresh/each

@group(0) @binding(3) var<storage> values: array<f32>;
@group(0) @binding(4) var<storage, read_write> out: array<f32>;

#if run
fn work(t: u32) {
  var largest = 0.0;
  for (var k = t; k < params.length; k += params.count) { largest = max(largest, values[k]); }
  out[t] = largest;
}
#else
@group(0) @binding(5) var<storage> starts: array<u32>;
@group(0) @binding(6) var<storage> W: array<f32>;

fn work(i: u32) {
  var sum = 0.0;
  for (var k = starts[i]; k < starts[i + 1u]; k++) { sum += abs(values[k]); }
  out[i] = sum * abs(W[i]);
}
#end
