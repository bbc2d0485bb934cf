// Work on the first `count` vectors V_k of a basis, where the device alone knows `count`:
// V_count = v, or the partial sums of every V_k . v, or v += factor sum_k weights_k V_k.
// This dispatch sees `params.panel` of the vectors, from number `params.origin` on.
#include common

#if store
@group(0) @binding(3) var<storage, read_write> basis: array<vec4f>;
#else
@group(0) @binding(3) var<storage> basis: array<vec4f>;
#end
#if add
@group(0) @binding(4) var<storage, read_write> v: array<vec4f>;
#else
@group(0) @binding(4) var<storage> v: array<vec4f>;
#end

@compute @workgroup_size(WORKGROUP)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let count = u32(coefficient(0u));
  if (skipped() || count < params.origin) { return; }
  let here = min(count - params.origin, params.panel);
  let range = items(group.x);
#if store
  if (here == params.panel) { return; }
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) { basis[here * params.count + t] = v[t]; }
#end
#if reduces
  for (var first = 0u; first < here; first += 4u) {
    var total = vec4f();
    for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
      let vt = v[t];
#for k in sumsAtOnce
      if (first + $k < here) { total[$k] += dot(basis[(first + $k) * params.count + t], vt); }
#end
    }
    reduce(first / 4u * groups.x + group.x, lane, total);
    workgroupBarrier();
  }
#end
#if add
  let weights = params.slots[0].y + params.origin;
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    var sum = vec4f();
    for (var k = 0u; k < here; k++) { sum += scalars[weights + k] * basis[k * params.count + t]; }
    v[t] = trimmed(t, v[t] + params.factors[0].y * sum);
  }
#end
}
