// Scalar statements at the head of a vector kernel. Every workgroup runs them on copies of its own, and only
// the first stores results, in slots that no workgroup reads. See src/backend/webgpu/prologue.ts.

@group(0) @binding(1) var<storage, read_write> scalars: array<f32>;
#if reduces
#else
#if sums
@group(0) @binding(2) var<storage> partials: array<vec4f>;
#include lanes
#end
#end
#include statements

// What the statements make of the kernel's flag, and of the scalars in its coefficients.
var<workgroup> ownFlag: f32;
var<workgroup> ownScalars: array<f32, $ownScalars>;

fn prologue(group: u32, lane: u32) {
#for n in sums
#if n
  workgroupBarrier();
#end
  let sum$n = addUp($n, lane);
#end
  if (lane == 0u) {
    let stores = group == 0u;
$statements
  }
}

// Also the barrier after the prologue.
fn skipped() -> bool {
  return workgroupUniformLoad(&ownFlag) == 0.0;
}

fn scalarOf(k: u32) -> f32 {
  return ownScalars[k];
}
