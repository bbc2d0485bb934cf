// W_i = A_ii^-1; or for l1, with the sizes of the row's other entries added to the diagonal;
// or for SPAI0, A_ii^T (sum_j A_ij A_ij^T)^-1. Each times `coefficient(0)`.
#include refresh/each
#include refresh/blocks

@group(0) @binding(3) var<storage> pattern: array<u32>;
@group(0) @binding(4) var<storage> values: array<Block>;
@group(0) @binding(5) var<storage, read_write> W: array<Block>;

fn transposed(block: Block) -> Block {
  var a = block;
  var t: Block;
  for (var e = 0u; e < B * B; e++) { t[e % B * B + e / B] = a[e]; }
  return t;
}

fn work(i: u32) {
  var own = Block();
  var others = Block();
  for (var k = pattern[i]; k < pattern[i + 1u]; k++) {
    var block = values[k - pattern[0]];
    if (pattern[k] == i) { own = block; }
#if l1
    for (var e = 0u; e < B * B && pattern[k] != i; e++) { others[e / B * (B + 1u)] += abs(block[e]); }
#end
#if spai0
    var square = product(block, transposed(block));
    for (var e = 0u; e < B * B; e++) { others[e] += square[e]; }
#end
  }
#if spai0
  var result = product(transposed(own), inverse(others));
#else
  for (var e = 0u; e < B * B; e++) { own[e] += select(others[e], -others[e], own[e] < 0.0); }
  var result = inverse(own);
#end
  for (var e = 0u; e < B * B; e++) { result[e] *= coefficient(0u); }
  W[i] = result;
}
