// out = A x, and x . out. It works on differences, so that rounding cannot destroy a constant null vector.
#include common
#include grid/stencil

@group(0) @binding(3) var<storage> x: array<f32>;
@group(0) @binding(4) var<storage, read_write> out: array<f32>;

fn flux(weight: f32, own: f32, j: u32, isOpen: bool) -> f32 {
  return select(0.0, weight * (own - select(x[j], 0.0, isOpen)), weight > 0.0);
}

fn row(i: u32, own: f32) -> f32 {
  let p = placeIn(shape.size, i);
  let mask = maskAt(p);
  if (!isFree(mask)) { return own; }
  let weights = weightsAt(p, mask);
  let around = neighboursIn(shape.size, p);
  var sum = shiftAt(i).x * own;
#unroll a in dimension
  sum += flux(weights.below[a], own, around.below[a], isLowSide(p, OPEN)[a])
    + flux(weights.above[a], own, around.above[a], isHighSide(p, OPEN)[a]);
#end
  return sum;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let range = items(group.x);
  var sum = 0.0;
  for (var i = range.x + lane; i < range.y; i += WORKGROUP) {
    let own = x[i];
    let product = row(i, own);
    out[i] = product;
    sum += own * product;
  }
  reduce(group.x, lane, vec4f(sum));
}
