// x += correction in double-single, then correction = 0. Without `keep`, x starts from 0.
#include common

alias Real = vec4f;
alias Bits = vec4u;
#include double-single

// Interleaved pairs of a high and a low part.
@group(0) @binding(3) var<storage, read_write> x: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> correction: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
#if prologue
  prologue(group.x, lane);
#end
  if (skipped()) { return; }
  let range = items(group.x);
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    var sum = Double(correction[t], vec4f());
#if keep
    let p = x[2u * t];
    let q = x[2u * t + 1u];
    sum = plus(sum, Double(vec4f(p.xz, q.xz), vec4f(p.yw, q.yw)));
    sum = twoSum(sum.high, sum.low);
#end
    x[2u * t] = vec4f(sum.high.xy, sum.low.xy).xzyw;
    x[2u * t + 1u] = vec4f(sum.high.zw, sum.low.zw).xzyw;
    correction[t] = vec4f();
  }
}
