// For the self-test, in one workgroup: level by level, each lane adds what the opposite lane wrote a barrier before.
#include common

@group(0) @binding(3) var<storage, read_write> x: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(local_invocation_index) lane: u32) {
  for (var first = WORKGROUP; first < params.length; first += WORKGROUP) {
    x[first + lane] += x[first - 1u - lane];
    storageBarrier();
  }
}
