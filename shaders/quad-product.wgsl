// out = base + scale W (b - A x), four scalar rows a thread.
// In difference form, (A x)_i = s_i x_i + sum_j a_ij (x_j - x_i).
#include common
#include quad-layout

@group(0) @binding(6) var<storage, read_write> out: array<vec4f>;
#if b
@group(0) @binding(7) var<storage> b: array<vec4f>;
#end
#if W
@group(0) @binding(8) var<storage> W: array<vec4f>;
#end
#if scaled
// A second result: the first, times a diagonal matrix.
@group(0) @binding(7) var<storage> weights: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> scaled: array<vec4f>;
#end
#if partner
@group(0) @binding(9) var<storage> partner: array<vec4f>;
#end

#if formsX
// x is a sweep from zero, a multiple of W b, which is formed where it is needed.
var<private> xScale: f32;

fn weighted(j: u32) -> f32 {
  return W[j / 4u][j % 4u] * b[j / 4u][j % 4u];
}

fn gather(j: vec4u) -> vec4f {
  return xScale * vec4f(weighted(j.x), weighted(j.y), weighted(j.z), weighted(j.w));
}
#else
@group(0) @binding(5) var<storage> x: array<f32>;

fn gather(j: vec4u) -> vec4f {
  return vec4f(x[j.x], x[j.y], x[j.z], x[j.w]);
}
#end

fn term(a: Entries, shift: vec4f) -> vec4f {
  return a.values * (gather(a.columns) - shift);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let scale = coefficient(0u);
#if formsX
  xScale = coefficient(1u);
#end
  var total = 0.0;
  let range = items(group.x);
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    let i = params.origin + t;
#if readsOwn
#if formsX
    let xi = xScale * (W[i] * b[i]);
#else
    let xi = gather(4u * i + vec4u(0u, 1u, 2u, 3u));
#end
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
    sum += term(entries(first + $n * SLICE, lowest), shift);
#end
#else
    let end = sliceEnd(t);
    for (var k = first; k < end; k += SLICE) {
      sum += term(entries(k, lowest), shift);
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
#if scaled
    scaled[i] = coefficient(1u) * weights[i] * outi;
#end
#if partner
    let partneri = partner[i];
#end
#if reduces
    total += dot(outi, $dotWith);
#end
  }
#if reduces
  reduce(group.x, lane, vec4f(total, 0.0, 0.0, 0.0));
#end
}
