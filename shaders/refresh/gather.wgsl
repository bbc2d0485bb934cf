// out_k = factor given[sources_k], or the sum over row k of a pattern. A negative source stands for 0.
#include refresh/each

@group(0) @binding(3) var<storage> sources: array<i32>;
@group(0) @binding(4) var<storage> given: array<f32>;
@group(0) @binding(5) var<storage, read_write> out: array<f32>;
#if rowSums
// A packed matrix in difference form takes these from `valuesTail` on.
@group(0) @binding(6) var<storage> rowSums: array<f32>;
#end
#if low
// New values are f32, and have no remainder.
@group(0) @binding(7) var<storage, read_write> low: array<f32>;
#end
#if bfloats
#include bfloat
// The values once more, in 16 bits. An item is then a pair of them.
@group(0) @binding(8) var<storage, read_write> bfloats: array<u32>;
#end

fn gather(k: u32) -> f32 {
  var sum = 0.0;
#if lists
  for (var n = sources[k]; n < sources[k + 1u]; n++) { sum += given[sources[n]]; }
#else
  let source = sources[k];
#if rowSums
  if (source >= 0 && k >= params.valuesTail) { sum = rowSums[source]; } else
#end
  if (source >= 0) { sum = given[source]; }
#end
  sum *= coefficient(0u);
  out[k] = sum;
#if low
  low[k] = 0.0;
#end
  return sum;
}

fn work(k: u32) {
#if bfloats
  bfloats[k] = packBfloats(vec2f(gather(2u * k), gather(2u * k + 1u)));
#else
  gather(k);
#end
}
