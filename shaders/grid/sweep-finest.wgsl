// A sweep of the finest level, whose b and x are ordinary vectors. The last one forms x . partner.
#include common
#include grid/sweep

@group(0) @binding(3) var<storage> b: array<f32>;
@group(0) @binding(4) var<storage, read_write> x: array<f32>;
@group(0) @binding(5) var<storage> partner: array<f32>;

var<private> dotProduct: f32;

fn rhs(level: Level, p: vec3u) -> f32 {
  return select(0.0, b[indexIn(level.size, min(p, level.size - 1u))], all(p < level.size));
}

fn finish(level: Level, p: vec3u, value: f32) {
  if (any(p >= level.size)) { return; }
  let i = indexIn(level.size, p);
  x[i] = value;
  dotProduct += value * partner[i];
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let sweep = sweeps[params.first];
  let range = items(group.x);
  for (var item = range.x + lane; item < range.y; item += WORKGROUP) { sweepBlock(sweep, levels[0], levels[1], item); }
  if (sweep.outcome == SOLUTION) { reduce(group.x, lane, vec4f(dotProduct)); }
}
