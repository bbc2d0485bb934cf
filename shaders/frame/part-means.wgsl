// means_i = the mean of v over the part of row i, from what part-sums.wgsl left; or 0 where the part does not float.
#include refresh/each

@group(0) @binding(2) var<storage> parts: array<u32>;
@group(0) @binding(3) var<storage> v: array<f32>;
@group(0) @binding(4) var<storage> wholes: array<i32>;
@group(0) @binding(5) var<storage> fractions: array<u32>;
@group(0) @binding(6) var<storage> counts: array<u32>;
@group(0) @binding(7) var<storage, read_write> means: array<f32>;
// v on the floating parts, else 0.
@group(0) @binding(8) var<storage, read_write> afloat: array<f32>;

fn work(i: u32) {
  let part = parts[i + 1u];
  var mean = 0.0;
  if (part != 0u) {
    let sum = f32(wholes[part - 1u]) + 0x1p-32 * f32(fractions[part - 1u]);
    mean = sum / coefficient(0u) / f32(counts[part - 1u]);
  }
  means[i] = mean;
  afloat[i] = select(0.0, v[i], part != 0u);
}
