// to = given, between the caller's buffer and one of ours. The caller's needs no usage but STORAGE, and may have gaps
// between its blocks, which are left alone. The strides are no settings, so that one pipeline serves every caller.

struct Spacing { length: u32, blockSize: u32, givenStride: u32, toStride: u32 }

@group(0) @binding(0) var<storage> given: array<u32>;
@group(0) @binding(1) var<storage, read_write> to: array<u32>;
@group(0) @binding(2) var<uniform> spacing: Spacing;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var i = id.x; i < spacing.length; i += 64u * groups.x) {
    let block = i / spacing.blockSize;
    let within = i - block * spacing.blockSize;
    to[block * spacing.toStride + within] = given[block * spacing.givenStride + within];
  }
}
