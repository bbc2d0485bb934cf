// out = b - A x in double-single, four scalar rows a thread.
#include common
#include quad-layout

alias Real = vec4f;
alias Bits = vec4u;
#include double-single

@group(0) @binding(5) var<storage> x: array<vec2f>;
@group(0) @binding(6) var<storage, read_write> out: array<vec4f>;
@group(0) @binding(7) var<storage> b: array<vec4f>;
#if low
@group(0) @binding(8) var<storage> low: array<vec4f>;
#end

fn entry(k: u32) -> Double {
#if low
  return Double(values[k], low[k]);
#else
  return Double(values[k], vec4f());
#end
}

// Four interleaved pairs of a high and a low part.
fn unzip(p: vec4f, q: vec4f) -> Double {
  return Double(vec4f(p.xz, q.xz), vec4f(p.yw, q.yw));
}

fn gather(j: vec4u) -> Double {
  return unzip(vec4f(x[j.x], x[j.y]), vec4f(x[j.z], x[j.w]));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  var total = 0.0;
  let range = items(group.x);
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    let i = params.origin + t;
    var rest = unzip(b[2u * i], b[2u * i + 1u]);
#if differenceForm
    let xi = gather(4u * i + vec4u(0u, 1u, 2u, 3u));
    rest = minus(rest, times(entry(params.valuesTail + t), xi));
#end
    let quad = quadAt(t);
    for (var n = 0u; n < quad.width; n++) {
      var xj = gather(quad.lowest + stored(quad.column + n * SLICE));
#if differenceForm
      xj = minus(xj, xi);
#end
      rest = minus(rest, times(entry(quad.value + n * SLICE), xj));
    }
    let outi = trimmed(i, rest.high + rest.low);
    out[i] = outi;
    total += dot(outi, outi);
  }
#if reduces
  reduce(group.x, lane, vec4f(total, 0.0, 0.0, 0.0));
#end
}
