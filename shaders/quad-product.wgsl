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

// The lanes that share four rows, and the quads that a workgroup therefore takes at a time.
const LANES = u32($lanes);
const QUADS = WORKGROUP / LANES;
#if split
var<workgroup> parts: array<vec4f, WORKGROUP>;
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

// One lane's share of (A x) in four rows: every LANES-th entry, from number `share` on.
fn multiply(t: u32, share: u32, xi: vec4f) -> vec4f {
  var sum = vec4f();
#if differenceForm
  let shift = xi;
  if (share == 0u) { sum = valuesAt(params.valuesTail + t) * xi; }
#else
  let shift = vec4f();
#end
  let quad = quadAt(t);
#if width
#for n in width
  sum += term(entries(quad, $n), shift);
#end
#else
  for (var n = share; n < quad.width; n += LANES) {
    sum += term(entries(quad, n), shift);
  }
#end
  return sum;
}

fn own(t: u32) -> vec4f {
#if readsOwn
  let i = params.origin + t;
#if formsX
  return xScale * (W[i] * b[i]);
#else
  return gather(4u * i + vec4u(0u, 1u, 2u, 3u));
#end
#else
  return vec4f();
#end
}

// Writes four rows from their product, and returns their part of the dot product.
fn finish(t: u32, product: vec4f, xi: vec4f, scale: f32) -> f32 {
  let i = params.origin + t;
  var sum = product;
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
  return dot(outi, $dotWith);
#else
  return 0.0;
#end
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
#if split
  for (var first = range.x; first < range.y; first += QUADS) {
    let t = min(first + lane % QUADS, range.y - 1u);
    let xi = own(t);
    var sum = multiply(t, lane / QUADS, xi);
    parts[lane] = sum;
    workgroupBarrier();
    if (lane < min(QUADS, range.y - first)) {
      for (var share = 1u; share < LANES; share++) { sum += parts[lane + share * QUADS]; }
      total += finish(t, sum, xi, scale);
    }
    workgroupBarrier();
  }
#else
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    let xi = own(t);
    total += finish(t, multiply(t, 0u, xi), xi, scale);
  }
#end
#if reduces
  reduce(group.x, lane, vec4f(total, 0.0, 0.0, 0.0));
#end
}
