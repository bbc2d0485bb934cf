// Calls `work` once for every item, and adds up what it returns.
#include common

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let range = items(group.x);
  var total = 0.0;
  for (var i = range.x + lane; i < range.y; i += WORKGROUP) { total += work(i); }
  reduce(group.x, lane, vec4f(total));
}
