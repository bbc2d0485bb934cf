// to = given, between the caller's buffer and one of ours. The caller's needs no usage but STORAGE.

@group(0) @binding(0) var<storage> given: array<u32>;
@group(0) @binding(1) var<storage, read_write> to: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var i = id.x; i < arrayLength(&to); i += 64u * groups.x) { to[i] = given[i]; }
}
