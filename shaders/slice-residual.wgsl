// out = b - A x in double-single, for R x C blocks.
#include common
#include slice-layout

alias Real = Values;
alias Bits = vec$V<u32>;
#include double-single

// Pairs of a high and a low part.
@group(0) @binding(5) var<storage> x: array<vec2f>;
@group(0) @binding(6) var<storage, read_write> out: array<f32>;
@group(0) @binding(7) var<storage> b: array<vec2f>;
#if low
@group(0) @binding(8) var<storage> low: array<Values>;
#end

#if split
var<workgroup> parts: array<array<vec2f, R>, WORKGROUP>;
#end

fn entries(k: u32) -> Double {
#if low
  return Double(values[k], low[k]);
#else
  return Double(values[k], Values());
#end
}

// A number in every component, and one component as a number.
fn spread(a: vec2f) -> Double {
  return Double(Values(a.x), Values(a.y));
}

fn component(a: Double, v: u32) -> vec2f {
  return vec2f(a.high[v], a.low[v]);
}

fn multiply(share: Share) -> array<vec2f, R> {
  var sums = array<Double, R>();
#if differenceForm
  var shift: array<vec2f, C>;
#unroll c in C
  shift[c] = x[share.row * C + c];
#end
#end
  for (var n = 0u; n < share.steps; n++) {
    let j = structure[share.entry + n * share.stride];
#unroll c in C around R
    var xj: Double;
#unroll v in V
    let pair = x[j[v] * C + c];
    xj.high[v] = pair.x;
    xj.low[v] = pair.y;
#end
#if differenceForm
    xj = minus(xj, spread(shift[c]));
#end
#unroll r in R
    sums[r] = plus(sums[r], times(entries(share.value + (n * R * C + r * C + c) * share.stride), xj));
#end
#end
  }
  var totals: array<vec2f, R>;
  for (var r = 0u; r < R; r++) {
    var total = Double();
#unroll v in V
    total = plus(total, spread(component(sums[r], v)));
#end
#if differenceForm
    for (var c = 0u; c < C && share.leads; c++) {
      let k = share.rowSum + (r * C + c) * share.rows;
      total = plus(total, times(spread(component(entries(k / V), k % V)), spread(shift[c])));
    }
#end
    totals[r] = component(total, 0u);
  }
  return totals;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  var total = 0.0;
  let range = items(group.x);
  for (var slice = range.x; slice < range.y; slice++) {
    let share = shareOf(slice, lane);
    var sum = array<vec2f, R>();
    if (share.busy) { sum = multiply(share); }
#if split
    parts[lane] = sum;
    workgroupBarrier();
#end
    if (share.leads) {
      for (var r = 0u; r < R; r++) {
        var rest = minus(spread(b[share.row * R + r]), spread(sum[r]));
#if split
        for (var other = lane + share.rows; other < share.lanes; other += share.rows) {
          rest = minus(rest, spread(parts[other][r]));
        }
#end
        let outi = rest.high.x + rest.low.x;
        out[share.row * R + r] = outi;
        total += outi * outi;
      }
    }
#if split
    workgroupBarrier();
#end
  }
#if reduces
  reduce(group.x, lane, vec4f(total, 0.0, 0.0, 0.0));
#end
}
