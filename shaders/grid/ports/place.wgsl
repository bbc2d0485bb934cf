// What the kernels between the caller's data and our vectors start with. They call `work` once for every entry.

struct Port {
  size: vec3u,
  // Which binding holds the caller's data, and for a buffer the words from one entry to the next.
  kind: u32,
  stride: u32,
  // The slot of the scalar that is set if a value is no coefficient, or 0 where values are not checked.
  flaw: u32,
}

@group(0) @binding(0) var<uniform> port: Port;

#if flat
fn texel(i: u32) -> vec2u {
  return vec2u(i % port.size.x, i / port.size.x);
}
#else
fn texel(i: u32) -> vec3u {
  let row = i / port.size.x;
  return vec3u(i % port.size.x, row % port.size.y, row / port.size.y);
}
#end

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var i = id.x; i < port.size.x * port.size.y * port.size.z; i += 64u * groups.x) { work(i); }
}
