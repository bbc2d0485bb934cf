// C = A B on C's known pattern, a block of C for each thread. A's blocks are M x K, and B's are K x N.
#include refresh/each

// Each block's row and column. A negative row marks a block that is to stay zero.
@group(0) @binding(3) var<storage> places: array<vec2i>;
@group(0) @binding(4) var<storage> aPattern: array<u32>;
@group(0) @binding(5) var<storage> a: array<f32>;
@group(0) @binding(6) var<storage> bPattern: array<u32>;
@group(0) @binding(7) var<storage> b: array<f32>;
@group(0) @binding(8) var<storage, read_write> out: array<array<f32, $M * $N>>;

fn work(t: u32) {
  let place = places[t];
  var sum = array<f32, $M * $N>();
  if (place.x >= 0) {
    for (var k = aPattern[place.x]; k < aPattern[place.x + 1]; k++) {
      let middle = aPattern[k];
      for (var l = bPattern[middle]; l < bPattern[middle + 1u]; l++) {
        if (bPattern[l] != u32(place.y)) { continue; }
        let left = (k - aPattern[0]) * $M * $K;
        let right = (l - bPattern[0]) * $K * $N;
#unroll r in M
#unroll c in N
#unroll e in K
        sum[r * $N + c] += a[left + r * $K + e] * b[right + e * $N + c];
#end
#end
#end
        break;
      }
    }
  }
  out[t] = sum;
}
