// out = b - A x in double-single, then rounded, and out . out. It works on differences, so a weight's rounding
// changes a flux by no more than that flux's own last bit.
#include common
#include grid/stencil

alias Real = f32;
alias Bits = u32;
#include double-single

@group(0) @binding(3) var<storage> x: array<vec2f>;
@group(0) @binding(4) var<storage> b: array<vec2f>;
@group(0) @binding(5) var<storage, read_write> out: array<f32>;

fn double(parts: vec2f) -> Double {
  return Double(parts.x, parts.y);
}

// Short of its axis's scale.
fn flux(factor: f32, own: Double, j: u32, isOpen: bool) -> Double {
  let difference = minus(own, double(select(x[j], vec2f(), isOpen || factor == 0.0)));
#if varies
  return times(Double(factor, 0.0), difference);
#else
  return Double(factor * difference.high, factor * difference.low);
#end
}

fn row(i: u32, p: vec3u, mask: u32) -> Double {
  let own = double(x[i]);
  if (!isFree(mask)) { return own; }
  let factors = factorsAt(p, mask);
  let around = neighboursIn(shape.size, p);
  var sum = times(double(shiftAt(i)), own);
#unroll a in dimension
  let below = flux(factors.below[a], own, around.below[a], isLowSide(p, OPEN)[a]);
  let above = flux(factors.above[a], own, around.above[a], isHighSide(p, OPEN)[a]);
  sum = plus(sum, times(Double(shape.scale[a], shape.scaleRemainder[a]), plus(below, above)));
#end
  return sum;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let range = items(group.x);
  var sum = 0.0;
  for (var i = range.x + lane; i < range.y; i += WORKGROUP) {
    let p = placeIn(shape.size, i);
    let mask = maskAt(p);
    let exact = minus(double(select(b[i], vec2f(), mask >> KIND == SOLID)), row(i, p, mask));
    let residual = exact.high + exact.low;
    out[i] = residual;
    sum += residual * residual;
  }
#if reduces
  reduce(group.x, lane, vec4f(sum));
#end
}
