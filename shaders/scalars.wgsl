// Adds up the partial sums of earlier launches, then runs an algorithm's scalar statements on one thread.

const WORKGROUP = 64u;

struct Params {
  table: array<vec4u, $tableQuads>,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> scalars: array<f32>;
#if sums
@group(0) @binding(2) var<storage> partials: array<vec4f>;
#include lanes
#end
#include statements

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(local_invocation_index) lane: u32) {
#for n in sums
#if n
  workgroupBarrier();
#end
  let sum$n = addUp($n, lane);
#end
  if (lane != 0u) { return; }
$statements
}
