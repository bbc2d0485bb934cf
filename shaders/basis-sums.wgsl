// Adds up the partial sums that basis.wgsl left, into an array of scalars: a thread for each vector.

struct Params {
  flag: u32,
  slot: u32,
  count: u32,
  partials: u32,
  workgroups: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> scalars: array<f32>;
@group(0) @binding(2) var<storage> partials: array<vec4f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let k = id.x;
  if (k >= params.count || scalars[params.flag] == 0.0) { return; }
  let first = params.partials + k / 4u * params.workgroups;
  var sum = vec4f();
  for (var n = 0u; n < params.workgroups; n++) { sum += partials[first + n]; }
  scalars[params.slot + k] = sum[k % 4u];
}
