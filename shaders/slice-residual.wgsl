// out = b - A x in double-single, for R x C blocks.
#include common
#include slice-layout

alias Real = f32;
alias Bits = u32;
#include double-single

@group(0) @binding(5) var<storage> x: array<Double>;
@group(0) @binding(6) var<storage, read_write> out: array<f32>;
@group(0) @binding(7) var<storage> b: array<Double>;
#if low
@group(0) @binding(8) var<storage> low: array<f32>;
#end

alias Rows = array<Double, R>;
#if split
var<workgroup> parts: array<Rows, WORKGROUP>;
#end

fn entry(k: u32) -> Double {
#if low
  return Double(values[k], low[k]);
#else
  return Double(values[k], 0.0);
#end
}

fn multiply(share: Share) -> Rows {
  var sum = Rows();
#if differenceForm
  var shift: array<Double, C>;
#unroll c in C
  shift[c] = x[share.row * C + c];
  if (share.leads) {
#unroll r in R
    sum[r] = plus(sum[r], times(entry(share.rowSum + (r * C + c) * share.rows), shift[c]));
#end
  }
#end
#end
  for (var n = 0u; n < share.steps; n++) {
    let j = structure[share.entry + n * share.lanes];
#unroll c in C
    var xj = x[j * C + c];
#if differenceForm
    xj = minus(xj, shift[c]);
#end
#unroll r in R
    sum[r] = plus(sum[r], times(entry(share.value + (n * R * C + r * C + c) * share.lanes), xj));
#end
#end
  }
  return sum;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  var total = 0.0;
  let range = items(group.x);
  for (var slice = range.x; slice < range.y; slice++) {
    let share = shareOf(slice, lane);
    var sum = Rows();
    if (share.busy) { sum = multiply(share); }
#if split
    parts[lane] = sum;
    workgroupBarrier();
#end
    if (share.leads) {
#unroll r in R
#if split
      for (var other = lane + share.rows; other < share.lanes; other += share.rows) {
        sum[r] = plus(sum[r], parts[other][r]);
      }
#end
      let rest = minus(b[share.row * R + r], sum[r]);
      let outi = rest.high + rest.low;
      out[share.row * R + r] = outi;
      total += outi * outi;
#end
    }
#if split
    workgroupBarrier();
#end
  }
#if reduces
  reduce(group.x, lane, vec4f(total, 0.0, 0.0, 0.0));
#end
}
