// out = base + scale W (b - A x), four scalar rows a thread.
// In difference form, (A x)_i = s_i x_i + sum_j a_ij (x_j - x_i).
#include common
#include quad-layout

@group(0) @binding(5) var<storage> x: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> out: array<vec4f>;
#if b
@group(0) @binding(7) var<storage> b: array<vec4f>;
#end
#if W
@group(0) @binding(8) var<storage> W: array<vec4f>;
#end

fn gather(j: vec4u) -> vec4f {
  let quad = j / 4u;
  let part = j % 4u;
  return vec4f(x[quad.x][part.x], x[quad.y][part.y], x[quad.z][part.z], x[quad.w][part.w]);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let scale = coefficient(0u);
  var total = 0.0;
  let range = items(group.x);
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    let i = params.origin + t;
#if readsOwn
    let xi = x[i];
#end
#if differenceForm
    let shift = xi;
    var sum = values[params.valuesTail + t] * xi;
#else
    let shift = vec4f();
    var sum = vec4f();
#end
    let lowest = lowestColumn(t);
    let first = firstEntry(t);
#if width
#for n in width
    sum += values[first + $n * SLICE] * (gather(columns(first + $n * SLICE, lowest)) - shift);
#end
#else
    let end = sliceEnd(t);
    for (var k = first; k < end; k += SLICE) {
      sum += values[k] * (gather(columns(k, lowest)) - shift);
    }
#end
#if b
    let bi = b[i];
    sum = bi - sum;
#end
#if W
    sum *= W[i];
#end
    sum *= scale;
#if addsX
    sum += xi;
#end
#if addsOut
    sum += out[i];
#end
    let outi = trimmed(i, sum);
    out[i] = outi;
#if reduces
    total += dot(outi, $dotWith);
#end
  }
#if reduces
  reduce(group.x, lane, vec4f(total, 0.0, 0.0, 0.0));
#end
}
