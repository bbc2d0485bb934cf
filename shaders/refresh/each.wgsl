// The frame of a kernel that refreshes values: it calls `work` once for every item. In these kernels a
// pattern is one array, of each row's start in that same array and then the columns.
#include common

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let range = items(group.x);
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) { work(params.origin + t); }
}
