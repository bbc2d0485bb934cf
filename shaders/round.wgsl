// out = x, from double-single to f32.
#include common

@group(0) @binding(3) var<storage> x: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> out: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let range = items(group.x);
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    out[t] = vec4f(x[2u * t].xz, x[2u * t + 1u].xz);
  }
}
