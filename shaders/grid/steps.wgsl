// The frame of a kernel that takes the steps from `first` up to `length`. Several steps come only with one workgroup,
// which waits after each. The including shader defines itemsIn(step) and work(step, item).
#include common

const THREADS = u32($threads);

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
  if (skipped()) { return; }
  for (var step = params.first; step < params.length; step++) {
    if (step > params.first) { storageBarrier(); }
    let count = itemsIn(step);
    for (var item = thread.x; item < count; item += groups.x * THREADS) { work(step, item); }
  }
}
