// Adds up the partial sums of earlier launches, then runs an algorithm's scalar statements on one
// thread. The statements reach scalars through a table of slots, so that equal algorithms share a pipeline.

const WORKGROUP = 64u;
// The table holds the bounds of each run of partial sums, then a zero, then the slots.
const ZERO = 2u * $sums;
const FIRST_SLOT = ZERO + 1u;

@group(0) @binding(0) var<uniform> params: array<vec4u, $tableQuads>;
@group(0) @binding(1) var<storage, read_write> scalars: array<f32>;
#if sums
@group(0) @binding(2) var<storage> partials: array<vec4f>;
var<workgroup> totals: array<vec4f, WORKGROUP>;
#end

fn table(k: u32) -> u32 {
  return params[k / 4u][k % 4u];
}

fn divide(a: f32, b: f32) -> f32 {
  if (b == 0.0) { return 0.0; }
  return a / b;
}

fn root(a: f32) -> f32 {
  if (finite(a) && a <= 0.0) { return 0.0; }
  return sqrt(a);
}

// By the exponent's bits. A compiler may assume that every result is finite (WGSL 15.7.2) and fold
// this test away, but it cannot see through an OR with a zero that comes from a buffer.
fn finite(a: f32) -> bool {
  return ((bitcast<u32>(a) | table(ZERO)) & 0x7f800000u) != 0x7f800000u;
}

fn unit(a: f32) -> f32 {
  return bitcast<f32>((254u - clamp(bitcast<u32>(a) >> 23u, 1u, 253u)) << 23u);
}

// The unit of a power of two is its reciprocal, with no division to round it.
fn inverseUnit(a: f32) -> f32 {
  return select(unit(a), 0.0, a == 0.0);
}

#if sums
// The n-th run of partial sums, added up for lane 0.
fn addUp(n: u32, lane: u32) -> vec4f {
  var total = vec4f();
  for (var k = table(2u * n) + lane; k < table(2u * n + 1u); k += WORKGROUP) { total += partials[k]; }
  totals[lane] = total;
  workgroupBarrier();
  if (lane == 0u) {
    for (var k = 1u; k < WORKGROUP; k++) { total += totals[k]; }
  }
  workgroupBarrier();
  return total;
}
#end

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(local_invocation_index) lane: u32) {
#for n in sums
  let sum$n = addUp($n, lane);
#end
  if (lane != 0u) { return; }
$statements
}
