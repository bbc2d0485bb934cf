// out = base + scale W (b - A x), for R x C blocks.
// In difference form, (A x)_i = S_i x_i + sum_j A_ij (x_j - x_i).
// In place, with x and out one vector, it is a stage of a Gauss-Seidel sweep or a triangular solve.
#include common
#include slice-layout

#if bindsX
@group(0) @binding(5) var<storage> x: array<f32>;
#end
@group(0) @binding(6) var<storage, read_write> out: array<f32>;
#if bindsB
@group(0) @binding(7) var<storage> b: array<f32>;
#end
#if W
@group(0) @binding(8) var<storage> W: array<f32>;
#end
#if scaled
// A second result: the first, times a diagonal matrix.
@group(0) @binding(7) var<storage> weights: array<f32>;
@group(0) @binding(8) var<storage, read_write> scaled: array<f32>;
#end
#if partner
@group(0) @binding(9) var<storage> partner: array<f32>;
#end

alias Rows = array<f32, R>;
#if split
var<workgroup> parts: array<Rows, WORKGROUP>;
#end

fn multiply(share: Share) -> Rows {
  var sum = Rows();
  var shift = array<f32, C>();
#if differenceForm
#unroll c in C
  shift[c] = $x[share.row * C + c];
#end
  if (share.leads) {
#unroll c in C around R
#unroll r in R
    let k = share.rowSum + (r * C + c) * share.rows;
    sum[r] += valuesAt(k / V)[k % V] * shift[c];
#end
#end
  }
#end
  for (var n = 0u; n < share.steps; n++) {
    let j = structure[share.entry + n * share.stride];
#unroll c in C around R
    var xj: Values;
#unroll v in V
    xj[v] = $x[j[v] * C + c] - shift[c];
#end
#unroll r in R
    sum[r] += dot(valuesAt(share.value + (n * R * C + r * C + c) * share.stride), xj);
#end
#end
  }
  return sum;
}

// Writes block row i from its product, and returns its part of the dot product.
fn finish(i: u32, product: Rows, scale: f32) -> f32 {
  var sum = product;
  var total = 0.0;
#if b
  var given: Rows;
#unroll r in R
  given[r] = $b[i * R + r];
  sum[r] = given[r] - sum[r];
#end
#end
#unroll r in R
#if W
  var outi = 0.0;
#unroll c in R
  outi += W[(i * R + r) * R + c] * sum[c];
#end
#else
  var outi = sum[r];
#end
  outi *= scale;
#if readsOwn
  let xi = $x[i * R + r];
#end
#if b
  let bi = given[r];
#end
#if addsX
  outi += xi;
#end
#if addsOut
  outi += out[i * R + r];
#end
  out[i * R + r] = outi;
#if scaled
  scaled[i * R + r] = coefficient(1u) * weights[i * R + r] * outi;
#end
#if partner
  let partneri = partner[i * R + r];
#end
#if reduces
  total += outi * $dotWith;
#end
#end
  return total;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let scale = coefficient(0u);
  var total = 0.0;
  let range = items(group.x);
  for (var n = range.x; n < range.y; n++) {
#if reverse
    let share = shareOf(params.first + params.count - 1u - n, lane);
#else
    let share = shareOf(params.first + n, lane);
#end
    var sum = Rows();
    if (share.busy) { sum = multiply(share); }
#if split
    parts[lane] = sum;
    workgroupBarrier();
#if inPlace
    // Every lane of a row has read x_i, which its leader is about to write. The barrier above orders
    // workgroup memory only.
    storageBarrier();
#end
#end
    if (share.leads) {
#if split
      for (var other = lane + share.rows; other < share.lanes; other += share.rows) {
#unroll r in R
        sum[r] += parts[other][r];
#end
      }
#end
      total += finish(share.row, sum, scale);
    }
#if split
    workgroupBarrier();
#end
#if serial
    // The next slice may read what this one wrote.
    storageBarrier();
#end
  }
#if reduces
  reduce(group.x, lane, vec4f(total, 0.0, 0.0, 0.0));
#end
}
