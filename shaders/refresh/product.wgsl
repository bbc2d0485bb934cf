// C = A B on C's known pattern, a block of C for each thread. A's blocks are M x K, and B's are K x N.
// src/backend/webgpu/product-schedule.ts explains places, groups and runs.
#include refresh/each

// A sum this small beside its terms is rounding. So a floating part that has shrunk to one unknown gets a zero row.
const CANCELLED = 0x1p-18;

struct Run { first: u32, mask: u32 }

@group(0) @binding(3) var<storage> places: array<u32>;
@group(0) @binding(4) var<storage> groups: array<u32>;
@group(0) @binding(5) var<storage> runs: array<Run>;
@group(0) @binding(6) var<storage> a: array<f32>;
@group(0) @binding(7) var<storage> b: array<f32>;
@group(0) @binding(8) var<storage, read_write> out: array<array<f32, $M * $N>>;

fn work(t: u32) {
  let group = places[t] / 32u;
  let bit = 1u << (places[t] % 32u);
  var sum = array<f32, $M * $N>();
  var size = 0.0;
  for (var n = groups[group]; n < groups[group + 1u]; n++) {
    let run = runs[n - groups[0]];
    if ((run.mask & bit) == 0u) { continue; }
    let left = groups[n] * $M * $K;
    let right = (run.first + countOneBits(run.mask & (bit - 1u))) * $K * $N;
#unroll r in M
    for (var e = 0u; e < $K; e++) {
#unroll c in N
      sum[r * $N + c] += a[left + r * $K + e] * b[right + e * $N + c];
#end
    }
#end
#if scalar
    size += abs(a[left] * b[right]);
#end
  }
  if (abs(sum[0]) < CANCELLED * size) { sum[0] = 0.0; }
  out[t] = sum;
}
